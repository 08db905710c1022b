namespace Pty.Core.Screens;

/// <summary>
/// The targets of the latest hyperlinks, which cells refer to by number. Numbers are never used again, so a cell whose
/// target has been dropped simply has none.
/// </summary>
internal sealed class Hyperlinks
{
    public const int MaxTargets = 2048;
    public const int MaxTargetLength = 2083;

    // A ring, which snapshots share until the next change.
    private string?[] targets = [];
    private bool isShared;
    private Dictionary<string, uint> numbers = [];
    private uint last;

    public string? this[uint number] =>
        number == 0 || last - number >= MaxTargets ? null : targets[number % MaxTargets];

    public uint Add(string target)
    {
        // A target that is drawn again keeps its number, unless that would soon be dropped.
        if (numbers.TryGetValue(target, out uint number) && last - number < MaxTargets / 2)
        {
            return number;
        }

        last += last == uint.MaxValue ? 2u : 1u;
        int place = (int)(last % MaxTargets);
        if (isShared || place >= targets.Length)
        {
            string?[] own = new string?[Math.Min(MaxTargets, Math.Max(targets.Length, 2 * (place + 1)))];
            targets.CopyTo(own, 0);
            targets = own;
            isShared = false;
        }

        if (targets[place] is { } dropped && numbers.GetValueOrDefault(dropped) == last - MaxTargets)
        {
            numbers.Remove(dropped);
        }

        targets[place] = target;
        numbers[target] = last;
        return last;
    }

    /// <summary>A copy that is only for reading.</summary>
    public Hyperlinks Freeze()
    {
        isShared = true;
        var copy = (Hyperlinks)MemberwiseClone();
        copy.numbers = null!;
        return copy;
    }
}
