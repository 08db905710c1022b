// pty-mcp, the server of docs/mcp.md, as one file to build: dotnet build docs/examples/mcp.cs -c Release -o FOLDER
#:project ../../Pty.Mcp/Pty.Mcp.csproj
#:property PublishAot=false

[assembly: System.Runtime.Versioning.SupportedOSPlatform("linux")]

return await Pty.Mcp.CommandLine.RunAsync(args);
