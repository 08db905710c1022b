using System.Text.RegularExpressions;
using NetArchTest.Rules;

namespace Pty.Core.Tests;

/// <summary>
/// Reads the compiled library. Its sources are embedded here only to tell which directory each type is from.
/// </summary>
[CancelAfter(120_000)]
public partial class LayerTests
{
    private static readonly string[] Layers =
    [
        "Interop",
        "IO",
        "Terminals",
        "Screens",
        "Input",
        "Processes",
        "Scripting",
        "LibUtil",
    ];

    private static readonly Dictionary<string, string> Folders = (
        from file in typeof(LayerTests).Assembly.GetManifestResourceNames()
        let text = new StreamReader(typeof(LayerTests).Assembly.GetManifestResourceStream(file)!).ReadToEnd()
        from declaration in Declaration.Matches(text)
        select KeyValuePair.Create($"{Namespace.Match(text).Value}.{declaration.Value}", file.Split('/')[0])
    )
        .Distinct()
        .ToDictionary();

    [GeneratedRegex(
        @"(?<=^(public|internal) [a-z ]*(class|struct|enum|interface|record|delegate \S+) )[A-Z]\w*",
        RegexOptions.Multiline
    )]
    private static partial Regex Declaration { get; }

    [GeneratedRegex(@"(?<=^namespace )[\w.]+", RegexOptions.Multiline)]
    private static partial Regex Namespace { get; }

    [Test]
    public void Each_layer_uses_only_those_below_it()
    {
        for (int i = 0; i < Layers.Length - 1; i++)
        {
            Assert.That(Users(Layers[i], TypesIn(Layers[(i + 1)..])), Is.Empty, Layers[i]);
        }
    }

    [Test]
    public void A_use_inside_an_async_method_is_seen() =>
        Assert.That(Users("Input", [typeof(Core.IO.Backoff).FullName!]), Does.Contain(nameof(Core.Input.LinePacer)));

    [Test]
    public void Every_type_is_in_a_layer() =>
        Assert.That(
            typeof(PtyPair)
                .Assembly.GetTypes()
                .Where(type => !type.IsNested && type.Namespace?.StartsWith("Pty.", StringComparison.Ordinal) == true)
                .Select(type => Folders.GetValueOrDefault(type.FullName!.Split('`')[0]))
                .Distinct(),
            Is.EquivalentTo(Layers)
        );

    [Test]
    public void The_emulator_makes_no_system_call() =>
        Assert.That(
            Users("Screens", [.. TypesIn("Interop", "IO", "Terminals").Except([typeof(WindowSize).FullName!])]),
            Is.Empty
        );

    private static string[] TypesIn(params string[] layers) =>
        [.. Folders.Keys.Where(type => layers.Contains(Folders[type]))];

    /// <summary>The names of a layer's types that depend on any of the given ones.</summary>
    private static IEnumerable<string> Users(string layer, string[] dependencies) =>
        Types
            .InAssembly(typeof(PtyPair).Assembly)
            .That()
            .HaveDependencyOnAny(dependencies)
            .GetTypes()
            .Select(type => type.FullName.Split('/', '+', '`')[0])
            .Where(type => Folders.GetValueOrDefault(type) == layer)
            .Select(type => type.Split('.')[^1])
            .Distinct();
}
