using System.CommandLine;

namespace Phynn.Cli.Commands;

/// <summary>phynn reproduce: runs the paper's studies, and says whether each result came out as published.</summary>
internal sealed class ReproduceCommand
{
    private readonly RunArguments running = new();

    private readonly Argument<string[]> names = new("STUDY")
    {
        Description = $"Any of {string.Join(", ", Reproduction.StudyNames)}; "
            + "or one column of the table, such as accuracy-mnist. [default: all]",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<bool> quick = new("--quick")
    {
        Description = "Runs each study small, on the built-in data, and gives no verdicts.",
    };

    private readonly Option<string[]> data = new("--data")
    {
        HelpName = "NAME=PATH",
        Description =
            "Where mnist, fashion-mnist or cifar-10 lies, unless 'phynn data get' fetched it. May be repeated.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<int?> seeds =
        CommonOptions.Count("--seeds", "N", "How many seeds every study uses, in place of its own number.");

    public static Command Create()
    {
        var reproduce = new ReproduceCommand();
        var command = new Command(
            "reproduce", "Runs the paper's studies, and sets the results beside the published ones.")
        {
            reproduce.names,
            reproduce.quick,
            reproduce.data,
            reproduce.seeds,
        };
        reproduce.running.AddTo(command);
        return command.WithExamples(
            "phynn reproduce --quick --out trial",
            "phynn reproduce noise mismatch --data mnist=path/to/mnist --out paper",
            "phynn reproduce --slurm --time 60 --out paper",
            "phynn reproduce --status --out paper").Running(reproduce.Run);
    }

    private void Run(CommandContext context)
    {
        var reproduction = new Reproduction
        {
            Studies = context.Get(names),
            Quick = context.Get(quick),
            Data = Locations(context),
            Seeds = context.Get(seeds),
        };
        var result = reproduction.Run(running.Folder(context), running.Options(context), context.Cancellation);
        Print(result, context);
        running.Conclude(result.Tally, result.Runs, context);
    }

    private Dictionary<string, string> Locations(CommandContext context)
    {
        var locations = new Dictionary<string, string>();
        foreach (var text in context.Get(data) ?? [])
        {
            // A path alone is MNIST's, which all but one study use.
            var pair = text.Split('=', 2);
            var (name, path) = pair.Length == 2 && !Path.Exists(text) ? (pair[0], pair[1]) : ("mnist", text);
            locations[name] = path;
        }

        return locations;
    }

    private static void Print(ReproductionResult result, CommandContext context)
    {
        result.Jobs.Values.ToList().ForEach(context.Result);
        foreach (var (study, verdict) in result.Verdicts.Where(pair => pair.Value is not null))
        {
            context.Result($"{study}: {verdict}");
            foreach (var claim in result.Claims.Where(claim => claim.Study == study && claim.Verdict != "unfinished"))
            {
                var published = claim.Verdict is null ? "" : $" (published: {claim.Published}), {claim.Verdict}";
                context.Result($"  {claim.Subject}: {claim.Ours}{published}");
            }
        }

        context.Result($"Wrote {Path.Combine(result.Folder, "report.html")}");
        if (!context.Json)
        {
            return;
        }

        context.WriteJson(json =>
        {
            json.WriteString("folder", result.Folder);
            RunArguments.WriteCounts(json, result.Runs);
            json.WriteStartObject("verdicts");
            result.Verdicts.ToList().ForEach(pair => json.WriteString(pair.Key, pair.Value));
            json.WriteEndObject();
        });
    }
}
