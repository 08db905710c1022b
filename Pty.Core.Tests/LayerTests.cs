using System.Reflection;
using System.Reflection.Emit;
using System.Text.RegularExpressions;

namespace Pty.Core.Tests;

/// <summary>
/// Reads the compiled library. Its sources are embedded here only to tell which folder each type is from.
/// </summary>
[CancelAfter(120_000)]
public partial class LayerTests
{
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly
        | BindingFlags.Public
        | BindingFlags.NonPublic
        | BindingFlags.Instance
        | BindingFlags.Static;

    private static readonly string[] Layers =
    [
        "Interop",
        "IO",
        "Terminals",
        "Screens",
        "Processes",
        "Scripting",
        "LibUtil",
    ];

    private static readonly Dictionary<short, OpCode> Codes = typeof(OpCodes)
        .GetFields()
        .Select(field => (OpCode)field.GetValue(null)!)
        .ToDictionary(code => code.Value);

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

    private static IEnumerable<(Type User, Type Used)> Uses =>
        from user in typeof(PtyPair).Assembly.GetTypes()
        where LayerOf(user) is not null
        from used in NamedBy(user).SelectMany(WithParts).Distinct()
        select (user, used);

    [Test]
    public void Each_layer_uses_only_those_below_it()
    {
        Assert.That(Uses, Does.Contain((typeof(PtyProcess), typeof(PtyPair))));
        Assert.That(
            Uses.Where(use => Array.IndexOf(Layers, LayerOf(use.Used)) > Array.IndexOf(Layers, LayerOf(use.User))),
            Is.Empty
        );
    }

    [Test]
    public void Every_type_is_in_a_layer() =>
        Assert.That(
            typeof(PtyPair)
                .Assembly.GetTypes()
                .Where(type => type.Namespace?.StartsWith("Pty.", StringComparison.Ordinal) == true)
                .Select(LayerOf)
                .Distinct(),
            Is.EquivalentTo(Layers)
        );

    [Test]
    public void The_screen_makes_no_system_call() =>
        Assert.That(
            Uses.Where(use => LayerOf(use.User) == "Screens" && LayerOf(use.Used) is not (null or "Screens"))
                .Select(use => use.Used)
                .Distinct(),
            Is.EqualTo([typeof(WindowSize)])
        );

    private static string? LayerOf(Type type) =>
        type.DeclaringType is { } outer
            ? LayerOf(outer)
            : Folders.GetValueOrDefault($"{type.Namespace}.{type.Name.Split('`')[0]}");

    private static IEnumerable<Type> WithParts(Type? type) =>
        type switch
        {
            null => [],
            { HasElementType: true } => WithParts(type.GetElementType()),
            _ => type.GenericTypeArguments.SelectMany(WithParts).Append(type),
        };

    private static IEnumerable<Type?> NamedBy(Type type) =>
        [
            type.BaseType,
            .. type.GetInterfaces(),
            .. type.GetFields(Declared).Select(field => field.FieldType),
            .. type.GetMethods(Declared).Select(method => method.ReturnType),
            .. type.GetMembers(Declared)
                .OfType<MethodBase>()
                .SelectMany(method =>
                    method.GetParameters().Select(parameter => parameter.ParameterType).Concat(NamedInBody(method))
                ),
        ];

    private static IEnumerable<Type?> NamedInBody(MethodBase method)
    {
        byte[] body = method.GetMethodBody()?.GetILAsByteArray() ?? [];
        for (int at = 0; at < body.Length; )
        {
            OpCode code = Codes[body[at] == 0xfe ? (short)(0xfe00 | body[at + 1]) : body[at]];
            at += code.Size;
            if (
                code.OperandType
                is OperandType.InlineField
                    or OperandType.InlineMethod
                    or OperandType.InlineTok
                    or OperandType.InlineType
            )
            {
                MemberInfo member = method.Module.ResolveMember(
                    BitConverter.ToInt32(body, at),
                    method.DeclaringType!.GetGenericArguments(),
                    (method as MethodInfo)?.GetGenericArguments()
                )!;
                yield return member as Type ?? member.DeclaringType;
            }

            at += code.OperandType switch
            {
                OperandType.InlineNone => 0,
                OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
                OperandType.InlineVar => 2,
                OperandType.InlineI8 or OperandType.InlineR => 8,
                OperandType.InlineSwitch => 4 + (4 * BitConverter.ToInt32(body, at)),
                _ => 4,
            };
        }
    }
}
