using System.CommandLine;
using Phynn.Cli.Sweeps;
using Phynn.Experiments;

namespace Phynn.Cli.Commands;

/// <summary>phynn sweep: trains every combination of some keys' values, over several seeds.</summary>
internal sealed class SweepCommand
{
    private const int MostPrinted = 40;

    private readonly Argument<string?> experiment = CommonOptions.Experiment();
    private readonly DataArguments data = new();
    private readonly TrainingArguments training = new();
    private readonly RunArguments running = new();

    private readonly Option<string[]> vary = new("--vary")
    {
        HelpName = "KEY=VALUES",
        Description = "A key and its values: beta=1,2,3 or beta=lin:1:5:9 or mask_rate=log:1e-4:1e-2:5 or epochs=1..5. "
            + "May be repeated, for every combination.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<int?> seeds =
        CommonOptions.Count("--seeds", "N", "How many seeds to run at each point. [default: 1]", 1, Sweep.MostRuns);

    public static Command Create()
    {
        var sweep = new SweepCommand();
        var command = new Command("sweep", "Trains at every combination of some settings, here or on a Slurm cluster.")
        {
            sweep.experiment,
            sweep.vary,
            sweep.seeds,
        };
        sweep.data.AddTo(command);
        sweep.training.AddTo(command);
        command.Add(CommonOptions.Set());
        sweep.running.AddTo(command);
        return command.WithExamples(
            "phynn sweep --vary beta=lin:1:5:9 --seeds 3 --out gain",
            "phynn sweep --vary beta=1,2,3 --vary sigma=0,0.1 --slurm --time 30 --out plane",
            "phynn sweep --status --out plane").Running(sweep.Run);
    }

    private void Run(CommandContext context)
    {
        var store = running.Open(context);
        var planPath = Path.Combine(store.Folder, "sweep.json");
        var saved = SweepJson.Read(planPath, SweepJson.Default.Sweep);
        var sweep = Asked(context) ?? saved ?? throw new InputException(
            $"{store.Folder}: there is no sweep here yet. Say what to vary, as in --vary beta=1,2,3.");
        if (saved is null && running.OnlyLooks(context))
        {
            throw new InputException($"{store.Folder}: there is no sweep here yet. Leave --status out to start it.");
        }

        if (!running.Overwrites(context))
        {
            RequireSame(saved, sweep, store);
        }

        var results = running.RunAndGather(
            sweep.Trials,
            store,
            accept: _ => SweepJson.Write(planPath, sweep, SweepJson.Default.Sweep),
            gather: () => Gather(sweep, store, context),
            context);
        Print(results, store, context);
        running.Conclude([.. results.Runs], context);
    }

    /// <summary>The sweep on the command line, or null if it names only a folder.</summary>
    private Sweep? Asked(CommandContext context)
    {
        Override[] overrides = [.. data.Overrides(context), .. training.Overrides(context), .. context.Overrides];
        var lists = context.Get(vary) ?? [];
        if (lists.Length == 0 && context.Get(seeds) is null)
        {
            return overrides.Length == 0 && context.Get(experiment) is null
                ? null
                : throw new InputException("say what to vary, as in --vary beta=1,2,3, or ask for several --seeds.");
        }

        var basis = Experiment.Load(context.Get(experiment) ?? "optoelectronic").With(overrides);
        Variation[] varied = [.. lists.Select(text => Variation.Parse(text, key => IsWhole(basis, key)))];
        return Sweep.Plan(basis, varied, context.Get(seeds) ?? 1, context.Cancellation);
    }

    private static bool IsWhole(Experiment basis, string key) =>
        KeyNames.Find(basis.FullKey(key))?.Kind == KeyKind.Whole;

    private static void RequireSame(Sweep? saved, Sweep sweep, TrialStore store)
    {
        if (saved is null)
        {
            store.RequireUnused();
        }
        else if (saved.Basis != sweep.Basis && saved.Trials.Any(trial => store.Read(trial.Id) is { IsFinished: true }))
        {
            throw new InputException(
                $"{store.Folder}: the folder holds a sweep with other keys or settings. "
                + "Choose another --out, or add --overwrite.");
        }
    }

    private static SweepResults Gather(Sweep sweep, TrialStore store, CommandContext context)
    {
        var results = new SweepResults(sweep, store, new SlurmRunner(store, context).Queued());
        results.WriteCsv(Path.Combine(store.Folder, "results.csv"));
        SweepReport.Write(Path.Combine(store.Folder, "report.html"), results);
        return results;
    }

    private static void Print(SweepResults results, TrialStore store, CommandContext context)
    {
        if (results.Points.Count <= MostPrinted && results.Tasks.Count > 0)
        {
            var table = SweepReport.Summary(results);
            var widths = table[0].Select((_, column) => table.Max(row => row[column].Length)).ToList();
            foreach (var row in table)
            {
                context.Result(string.Join("  ", row.Select((cell, i) => cell.PadRight(widths[i]))).TrimEnd());
            }
        }

        context.Result($"Wrote results.csv and report.html in {store.Folder}");
        if (!context.Json)
        {
            return;
        }

        context.WriteJson(json =>
        {
            json.WriteString("folder", store.Folder);
            RunArguments.WriteCounts(json, results.Runs.Select(run => run.Status));
            json.WriteStartArray("points");
            foreach (var point in results.Points)
            {
                var score = results.ScoreName.ToLowerInvariant();
                json.WriteStartObject();
                json.WriteStartObject("values");
                foreach (var (variation, value) in results.Sweep.Varied.Zip(point.Values))
                {
                    json.WriteString(variation.Key, value);
                }

                json.WriteEndObject();
                json.WriteNumber("seeds", point.Test.Count);
                json.WriteFinite($"test_{score}", point.Test.Mean);
                json.WriteFinite("spread", point.Test.Count > 1 ? point.Test.Spread : null);
                json.WriteFinite($"validation_{score}", point.Validation.Mean);
                json.WriteEndObject();
            }

            json.WriteEndArray();
        });
    }
}
