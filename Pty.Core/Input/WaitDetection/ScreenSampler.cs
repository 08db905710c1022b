using System.Text;
using Pty.Core.Screens;

namespace Pty.Core.Input;

/// <summary>Extracts a <see cref="ScreenSample"/> from an emulator's screen.</summary>
internal static class ScreenSampler
{
    public static ScreenSample Of(ScreenSnapshot screen)
    {
        Xterm state = screen.State;
        int y = state.Cursor.Y;
        int x = state.TextColumn;
        var before = new StringBuilder();
        if (y > 0 && state.Grid[y].WrapKind != WrapKind.None)
        {
            Append(state.Grid[y - 1], screen.Size.Columns);
        }

        Append(state.Grid[y], x);
        return new ScreenSample(screen.Rows, y, before.ToString())
        {
            IsAlternate = screen.IsAlternateScreen,
            HidesCursor = !screen.IsCursorVisible,
            IsCursorAfterInverse = x > 0 && state.Grid[y].PenAt(x - 1).Styles.HasFlag(CellStyles.Inverse),
            HasBracketedPaste = state.Has(Modes.BracketedPaste),
        };

        void Append(Row row, int end)
        {
            Span<char> cell = stackalloc char[Row.MaxCellTextLength];
            for (int column = 0; column < end; column++)
            {
                before.Append(cell[..row.CopyText(column, cell)]);
            }
        }
    }
}
