using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;

namespace Phynn.Cli.Terminal;

/// <summary>Refuses a command line that does not fit its command, as any other bad input is refused.</summary>
internal static class Usage
{
    public static void Check(ParseResult parsed)
    {
        if (parsed.Action is { ClearsParseErrors: true } and not ParseErrorAction)
        {
            return;
        }

        if (Fault(parsed) is { } fault)
        {
            throw new InputException($"{fault} See '{NameOf(parsed.CommandResult)} --help'.");
        }
    }

    private static string? Fault(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;

        // The parser takes a mistyped option for the command's argument, so look there too.
        var arguments = parsed.CommandResult.Children.OfType<ArgumentResult>().SelectMany(result => result.Tokens);
        var loose = arguments.Select(token => token.Value).Concat(parsed.UnmatchedTokens);
        if (loose.FirstOrDefault(text => text.StartsWith("--", StringComparison.Ordinal)) is { } unknown)
        {
            var name = unknown.Split('=')[0];
            return $"unknown option '{name}'.{Spelling.Suggest(name, command.Options.Select(option => option.Name))}";
        }

        if (parsed.UnmatchedTokens is [var extra, ..])
        {
            return command.Subcommands.Count > 0
                ? $"unknown command '{extra}'.{Spelling.Suggest(extra, command.Subcommands.Select(sub => sub.Name))}"
                : $"unexpected argument '{extra}'. Put a value that holds spaces in quotes.";
        }

        if (command.Subcommands.Count > 0 && command.Action is null)
        {
            return $"name a command: {string.Join(", ", command.Subcommands.Select(sub => sub.Name))}.";
        }

        return parsed.Errors.Count > 0 ? parsed.Errors[0].Message : EmptyValue(parsed.CommandResult);
    }

    // An unset shell variable, as in --out "$DIR", arrives as empty text.
    private static string? EmptyValue(CommandResult command) => command.Children
        .Where(result => result is not CommandResult && result.Tokens.Any(token => token.Value.Length == 0))
        .Select(result => result is OptionResult option ? option.Option.Name : ((ArgumentResult)result).Argument.Name)
        .Select(name => $"{name} is empty. Give it a value.")
        .FirstOrDefault();

    private static string NameOf(CommandResult result) =>
        result.Parent is CommandResult parent ? $"{NameOf(parent)} {result.Command.Name}" : "phynn";
}
