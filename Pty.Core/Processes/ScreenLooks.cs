using System.Text;
using Pty.Core.Screens;
using Pty.Core.Terminals;

namespace Pty.Core.Processes;

/// <summary>Shows an emulator's screen to the <see cref="Judge"/>, whose layer knows no emulator.</summary>
internal static class ScreenLooks
{
    public static ScreenLook Of(ScreenSnapshot screen)
    {
        Xterm state = screen.State;
        int y = state.Cursor.Y;
        int x = state.TextColumn;
        var before = new StringBuilder();
        if (y > 0 && state.Grid[y].Link != Link.None)
        {
            Append(state.Grid[y - 1], screen.Size.Columns);
        }

        Append(state.Grid[y], x);
        return new ScreenLook(screen.Rows, y, before.ToString())
        {
            IsAlternate = screen.IsAlternateScreen,
            HidesCursor = !screen.IsCursorVisible,
            IsCursorAfterInverse = x > 0 && state.Grid[y].PenAt(x - 1).Styles.HasFlag(CellStyles.Inverse),
            TakesPastes = state.Has(Modes.BracketedPaste),
        };

        void Append(Row row, int end)
        {
            Span<char> cell = stackalloc char[Row.LongestText];
            for (int column = 0; column < end; column++)
            {
                before.Append(cell[..row.CopyText(column, cell)]);
            }
        }
    }
}
