using System.CommandLine;
using Phynn.Cli.Studies;
using Phynn.Cli.Sweeps;

namespace Phynn.Cli.Commands;

/// <summary>phynn reproduce: runs the paper's studies, and says whether each result came out as published.</summary>
internal sealed class ReproduceCommand
{
    private const int MostSeeds = 100;

    private readonly RunArguments running = new();

    private readonly Argument<string[]> names = new("STUDY")
    {
        Description = $"Any of {string.Join(", ", Study.All.Select(study => study.Name))}; "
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
        CommonOptions.Count(
            "--seeds", "N", "How many seeds every study uses, in place of its own number.", 1, MostSeeds);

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
        var store = running.Open(context);
        var chosen = Choose(context.Get(names));
        var locations = Locations(context);
        var planPath = Path.Combine(store.Folder, "reproduce.json");
        var reproduction = Current();
        var parts =
            chosen.Where(pair => reproduction.Studies.Contains(pair.Study.Name)).Select(pair => pair.Part).ToList();
        Trial[] trials =
            [.. parts.SelectMany(part => reproduction.Plan(part, locations).Trials).DistinctBy(trial => trial.Id)];
        var evidence = running.RunAndGather(trials, store, Accept, () => Gather(Current(), store, context), context);

        var wanted = trials.Select(trial => trial.Id).ToHashSet();
        var runs = evidence.SelectMany(study => study.Parts).SelectMany(part => part.Runs)
            .Where(run => wanted.Contains(run.Trial.Id)).DistinctBy(run => run.Trial.Id).ToList();
        Print(evidence, runs.Select(run => run.Status), store, context);
        running.Conclude(runs, context);

        // Read anew each time: another command may add its studies while this one loads data or trains.
        Reproduction Current() =>
            Combine(SweepJson.Read(planPath, SweepJson.Default.Reproduction), chosen, store, context);

        void Accept(DataShelf shelf)
        {
            foreach (var part in parts)
            {
                RequirePublished(
                    reproduction.DataOf(part), reproduction.Plan(part, locations).Trials[0].Experiment, shelf);
            }

            SweepJson.Write(planPath, Current(), SweepJson.Default.Reproduction);
        }
    }

    private static List<(Study Study, Part Part)> Choose(string[] names)
    {
        var all = Study.All.SelectMany(study => study.Parts.Select(part => (Study: study, Part: part))).ToList();
        var chosen = new List<(Study, Part)>();
        foreach (var name in names)
        {
            var found =
                all.FindAll(pair => pair.Study.Name == name || (pair.Study is AccuracyStudy && pair.Part.Name == name));
            var known = Study.All.Select(study => study.Name);
            chosen.AddRange(found.Count > 0
                ? found
                : throw new InputException(
                    $"there is no study '{name}'.{Spelling.Suggest(name, known)} "
                    + $"The studies are {string.Join(", ", known)}."));
        }

        // The table takes longest by far, so the other studies are not kept waiting for it.
        return names.Length > 0 ? chosen : [.. all.OrderBy(pair => pair.Study is AccuracyStudy)];
    }

    private Dictionary<string, string> Locations(CommandContext context)
    {
        var locations = new Dictionary<string, string>();
        foreach (var text in context.Get(data) ?? [])
        {
            if (context.Get(quick))
            {
                throw new InputException("--quick uses only the built-in data. Leave --data out, or --quick.");
            }

            // A path alone is MNIST's, which all but one study use.
            var pair = text.Split('=', 2);
            var (name, path) = pair.Length == 2 && !Path.Exists(text) ? (pair[0], pair[1]) : (Part.Mnist, text);
            locations[name] = Reproduction.PublishedData.ContainsKey(name) && path.Length > 0
                ? path
                : throw new InputException(
                    $"--data {text}: expected NAME=PATH, "
                    + $"where NAME is {string.Join(", ", Reproduction.PublishedData.Keys)}.");
        }

        return locations;
    }

    // A folder's report keeps the studies that earlier commands put there.
    private Reproduction Combine(
        Reproduction? saved, List<(Study Study, Part Part)> chosen, TrialStore store, CommandContext context)
    {
        if (running.OnlyLooks(context))
        {
            return saved
                ?? throw new InputException($"{store.Folder}: no study was run here. Leave --status out to start.");
        }

        if (saved is null && !running.Overwrites(context))
        {
            store.RequireUnused();
        }

        if (saved is not null && saved.Quick != context.Get(quick))
        {
            saved = running.Overwrites(context) ? null : throw new InputException(
                $"{store.Folder}: the folder holds a run {(saved.Quick ? "with" : "without")} --quick. "
                + "Choose another --out.");
        }

        return new Reproduction(
            context.Get(quick),
            context.Get(seeds) ?? saved?.Seeds,
            [.. (saved?.Studies ?? []).Union(chosen.Select(pair => pair.Study.Name))]);
    }

    // A verdict on other data would mean nothing.
    private static void RequirePublished(string name, Experiment experiment, DataShelf shelf)
    {
        if (!Reproduction.PublishedData.TryGetValue(name, out var whole))
        {
            return;
        }

        var data = shelf.For(experiment);
        var options = experiment.DataOptions;
        var expected = (options.TrainLimit ?? whole.Train, options.TestLimit ?? whole.Test, whole.Features);
        if ((data.Train.Count, data.Test.Count, data.Train.Features) != expected)
        {
            throw new InputException(
                $"{data.Summary}. But {name} has {whole.Train} and {whole.Test} examples of {whole.Features} features. "
                + $"Give the whole set as --data {name}=PATH, or fetch it with 'phynn data get {name}'.");
        }
    }

    private static List<Evidence> Gather(Reproduction reproduction, TrialStore store, CommandContext context)
    {
        var queued = new SlurmRunner(store, context).Queued();
        var studies = Study.All.Where(study => reproduction.Studies.Contains(study.Name)).ToList();
        var results = new Dictionary<string, SweepResults>();
        foreach (var part in studies.SelectMany(study => study.Parts).DistinctBy(part => part.Name))
        {
            results[part.Name] =
                new SweepResults(reproduction.Plan(part, new Dictionary<string, string>()), store, queued);
            results[part.Name].WriteCsv(Path.Combine(store.Folder, "results", $"{part.Name}.csv"));
            foreach (var file in new StudyFile(part.File).Chain)
            {
                AtomicFile.WriteText(Path.Combine(store.Folder, "experiments", file.Name), file.Text);
            }
        }

        var evidence = studies.ConvertAll(study => new Evidence(study, results, reproduction.Quick));
        StudyReport.Write(store.Folder, evidence, reproduction.Quick);
        return evidence;
    }

    private static void Print(
        List<Evidence> studies, IEnumerable<string> statuses, TrialStore store, CommandContext context)
    {
        foreach (var evidence in studies.Where(evidence => evidence.Verdict != Verdict.None))
        {
            context.Result($"{evidence.Study.Name}: {StudyReport.Words(evidence.Verdict)}");
            foreach (var (claim, verdict) in evidence.Claims.Where(claim => claim.Verdict != Verdict.Unfinished))
            {
                var published = verdict == Verdict.None
                    ? ""
                    : $" (published: {claim.Published}), {StudyReport.Words(verdict)}";
                context.Result($"  {claim.Subject}: {claim.Ours}{published}");
            }
        }

        context.Result($"Wrote {Path.Combine(store.Folder, "report.html")}");
        if (!context.Json)
        {
            return;
        }

        context.WriteJson(json =>
        {
            json.WriteString("folder", store.Folder);
            RunArguments.WriteCounts(json, statuses);
            json.WriteStartObject("verdicts");
            studies.ForEach(evidence => json.WriteString(
                evidence.Study.Name, evidence.Verdict == Verdict.None ? null : StudyReport.Words(evidence.Verdict)));
            json.WriteEndObject();
        });
    }
}
