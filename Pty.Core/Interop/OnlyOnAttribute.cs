namespace Pty.Core;

/// <summary>Stands for SupportedOSPlatform in the assembly that Package/Platforms.targets builds.</summary>
[AttributeUsage(AttributeTargets.All)]
internal sealed class OnlyOnAttribute(string platform) : Attribute
{
    public string Platform => platform;
}
