using System.CommandLine;

namespace Phynn.Cli.Commands;

internal static class ListCommand
{
    private static readonly string[] Topics = ["experiments", "data", "keys"];

    public static Command Create()
    {
        var topic = new Argument<string?>("experiments|data|keys")
        {
            Description = "What to list. [default: the experiments and the data]",
            Arity = ArgumentArity.ZeroOrOne,
        };
        return new Command("list", "Lists the built-in experiments and data sets, or the keys of an experiment file.")
        {
            topic, CommonOptions.Json(),
        }.Running(context => Run(context, context.Get(topic)));
    }

    private static void Run(CommandContext context, string? topic)
    {
        if (topic is not null && !Topics.Contains(topic))
        {
            throw new InputException(
                $"cannot list {Quoted.Text(topic)}.{Spelling.Suggest(topic, Topics)} Name experiments, data or keys.");
        }

        var lists = (topic is null ? Topics[..2] : [topic])
            .Select(name => (Topic: name, Rows: Rows(name).ToList()))
            .ToList();
        var width = lists.SelectMany(list => list.Rows).Max(row => row.Key.Length);
        foreach (var (name, rows) in lists)
        {
            context.Result((name == lists[0].Topic ? "" : "\n") + Heading(name));
            rows.ForEach(row => context.Result($"  {row.Key.PadRight(width)}  {row.Value}"));
        }

        if (context.Json)
        {
            context.WriteJson(json => lists.ForEach(list =>
            {
                json.WriteStartObject(list.Topic);
                list.Rows.ForEach(row => json.WriteString(row.Key, row.Value));
                json.WriteEndObject();
            }));
        }
    }

    private static string Heading(string topic) => topic switch
    {
        "experiments" => "Experiments, for 'phynn train NAME' or extends = \"NAME\":",
        "data" => "Data sets, for --data NAME:",
        _ => "Keys, for a file or --set KEY=VALUE:",
    };

    private static IReadOnlyDictionary<string, string> Rows(string topic) => topic switch
    {
        "experiments" => Experiment.DescribeBuiltIn(),
        "data" => Dataset.DescribeNamed(),
        _ => Experiment.DescribeKeys(),
    };
}
