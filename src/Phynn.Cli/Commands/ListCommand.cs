using System.CommandLine;
using Phynn.Experiments;
using Phynn.Formats.Sources;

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
        var width = lists.SelectMany(list => list.Rows).Max(row => row.Name.Length);
        foreach (var (name, rows) in lists)
        {
            context.Result((name == lists[0].Topic ? "" : "\n") + Heading(name));
            rows.ForEach(row => context.Result($"  {row.Name.PadRight(width)}  {row.Description}"));
        }

        if (context.Json)
        {
            context.WriteJson(json => lists.ForEach(list =>
            {
                json.WriteStartObject(list.Topic);
                list.Rows.ForEach(row => json.WriteString(row.Name, row.Description));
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

    private static IEnumerable<(string Name, string Description)> Rows(string topic) =>
        topic switch
        {
            "experiments" => Experiment.BuiltInNames.Select(name =>
                (name, Experiment.Load(name).Settings.Text("description") ?? "")),
            "data" => NamedData.All.Select(data => (data.Name, data.Description)),
            _ =>
            [
                .. Keys.All.Select(key => (key.Path, Describe(key))),
                ("training.METHOD.KEY", "Any key of [training], for dfa, adjoint or elm alone."),
                ("model.NAME", "A parameter as the learning rule believes it."),
                ("test.NAME", "A parameter in testing."),
                ("test.detector.KEY", "Any key of [detector], in testing."),
                ("parameters.NAME", "A parameter of the equations: its value, or a table of the keys below."),
                ("controls.NAME", "A control waveform, likewise."),
                ("states.NAME", "A state's rest value and shape, likewise."),
                .. Keys.Fields.Select(key => ($"NAME.{key.Path}", Describe(key))),
            ],
        };

    private static string Describe(Key key) =>
        key.Help
        + (key.Choices.Count > 0 ? $" One of {string.Join(", ", key.Choices)}." : "")
        + (key.Default is null ? "" : $" [default: {key.Default}]");
}
