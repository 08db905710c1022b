namespace Pty.Benchmarks;

/// <summary>The main ratios as an SVG bar chart.</summary>
internal static class Chart
{
    private const int Left = 400;
    private const int Width = 380;
    private const int RowHeight = 24;
    private const int Top = 50;

    private static string Colour(double ratio) => ratio <= 1 ? "#2a7ab0" : "#d9822b";

    public static string Render(Results results)
    {
        (Comparison Row, double Ratio)[] bars =
        [
            .. from row in Comparison.All
            let ratios = row.Ratios(results)
            where row.Charted && ratios.Length > 0
            select (row, Results.Median(ratios)),
        ];
        double scale = Width / bars.Select(bar => bar.Ratio).Append(1.25).Max();
        int bottom = Top + (bars.Length * RowHeight);
        IEnumerable<string> rows = bars.Select(
            (bar, i) =>
                $"""
                      <g transform="translate({Left} {Top + (i * RowHeight)})">
                        <text x="-8" y="15" text-anchor="end">{bar.Row.Work} <tspan fill="#666">over {bar.Row.Against}</tspan></text>
                        <rect y="3" width="{bar.Ratio * scale:F0}" height="16" fill="{Colour(bar.Ratio)}"/>
                        <text x="{Math.Max(bar.Ratio, bar.Ratio > 0.85 ? 1 : 0) * scale
                        + 6:F0}" y="15">{bar.Ratio:F2}</text>
                      </g>
                    """
        );
        return $"""
            <svg xmlns="http://www.w3.org/2000/svg" width="{Left + Width + 50}" height="{bottom
                + 12}" font-family="sans-serif" font-size="12">
              <rect width="100%" height="100%" fill="#fff"/>
              <text x="12" y="22" font-size="14" font-weight="bold">Pty.Core's time over the peer's: shorter is faster</text>
            {string.Join('\n', rows)}
              <path d="M{Left + scale:F0} {Top - 4}V{bottom + 4}" stroke="#333" stroke-dasharray="3"/>
              <text x="{Left + scale:F0}" y="{Top - 9}" text-anchor="middle">equal</text>
            </svg>

            """;
    }
}
