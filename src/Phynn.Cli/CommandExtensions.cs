using System.CommandLine;
using System.CommandLine.Help;
using System.Text.Json;
using Phynn.Cli.Terminal;

namespace Phynn.Cli;

internal static class CommandExtensions
{
    /// <summary>
    /// Gives a command its work. The work fails by throwing, and the exception decides the exit code.
    /// </summary>
    public static Command Running(this Command command, Action<CommandContext> work)
    {
        command.SetAction(parsed =>
        {
            using var context = new CommandContext(parsed, (Streams)parsed.InvocationConfiguration);
            work(context);
            return ExitCode.Done;
        });
        return command;
    }

    /// <summary>Ends the command's --help with these command lines.</summary>
    public static Command WithExamples(this Command command, params string[] lines)
    {
        command.Add(new HelpOption { Action = new HelpWithExamples(lines) });
        return command;
    }

    /// <summary>Writes a number, or null where there is none: JSON has no NaN.</summary>
    public static void WriteFinite(this Utf8JsonWriter writer, string name, double? value)
    {
        if (value is { } number && double.IsFinite(number))
        {
            writer.WriteNumber(name, number);
        }
        else
        {
            writer.WriteNull(name);
        }
    }
}
