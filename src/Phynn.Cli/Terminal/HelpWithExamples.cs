using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace Phynn.Cli.Terminal;

/// <summary>The usual help, followed by command lines to copy.</summary>
internal sealed class HelpWithExamples(string[] lines) : SynchronousCommandLineAction
{
    public override bool ClearsParseErrors => true;

    public override int Invoke(ParseResult parseResult)
    {
        var code = new HelpAction().Invoke(parseResult);
        var output = parseResult.InvocationConfiguration.Output;
        output.WriteLine("Examples:");
        Array.ForEach(lines, line => output.WriteLine($"  {line}"));
        return code;
    }
}
