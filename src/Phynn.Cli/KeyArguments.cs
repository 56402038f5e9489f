using System.CommandLine;

namespace Phynn.Cli;

/// <summary>Options that each stand for one key of the experiment file, as --epochs does for training.epochs.</summary>
internal class KeyArguments
{
    private readonly List<(Option<string?> Option, string Key)> options = [];

    public void Add(string name, string key, string helpName, string description) =>
        options.Add((new Option<string?>(name) { HelpName = helpName, Description = description }, key));

    /// <summary>Adds the options to a command, except those named.</summary>
    public void AddTo(Command command, params string[] except)
    {
        options.RemoveAll(entry => except.Contains(entry.Option.Name));
        options.ForEach(entry => command.Add(entry.Option));
    }

    /// <summary>The options that the user gave.</summary>
    public IReadOnlyList<Override> Overrides(CommandContext context) =>
    [
        .. options
            .Where(entry => context.Get(entry.Option) is not null)
            .Select(entry => new Override(entry.Key, context.Get(entry.Option)!, entry.Option.Name)),
    ];
}
