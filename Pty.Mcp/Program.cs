[assembly: System.Runtime.Versioning.SupportedOSPlatform("linux")]

return await Pty.Mcp.CommandLine.RunAsync(args);
