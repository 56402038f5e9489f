using System.Collections.ObjectModel;
using Phynn.Studies.Paper;
using Phynn.Studies.Sweeps;

namespace Phynn;

/// <summary>Runs the paper's studies, and says whether each result came out as published.</summary>
public sealed record Reproduction
{
    private const int MostSeeds = 100;

    /// <summary>The names of the studies, in the order of the report.</summary>
    public static IReadOnlyList<string> StudyNames { get; } = [.. Study.All.Select(study => study.Name)];

    /// <summary>
    /// Some of <see cref="StudyNames"/>, or columns of the table such as <c>accuracy-mnist</c>. By default, all.
    /// </summary>
    public IReadOnlyList<string>? Studies { get; init; }

    /// <summary>Whether to run each study small, on the built-in data, and give no verdicts.</summary>
    public bool Quick { get; init; }

    /// <summary>
    /// Where <c>mnist</c>, <c>fashion-mnist</c> and <c>cifar-10</c> lie, by name, unless Phynn has fetched them.
    /// </summary>
    public IReadOnlyDictionary<string, string>? Data { get; init; }

    /// <summary>How many seeds every study uses, in place of its own number.</summary>
    public int? Seeds { get; init; }

    private IReadOnlyDictionary<string, string> Locations => Data ?? ReadOnlyDictionary<string, string>.Empty;

    /// <summary>
    /// Does or submits the runs that the folder lacks, then writes the report there. The report keeps the studies
    /// that the folder was given before. A run that fails stops no other, and shows in the result's runs.
    /// </summary>
    /// <param name="folder">Keeps every run's result, and the report.</param>
    /// <param name="options">Where the runs are done, or that none is.</param>
    /// <param name="cancellation">Stops the runs. The work so far is kept, and the same call goes on from it.</param>
    /// <exception cref="InputException">
    /// A name, a data set or an option is wrong, or the folder holds something else. Nothing has been run.
    /// </exception>
    /// <exception cref="RunException">Slurm refused the runs.</exception>
    /// <exception cref="OperationCanceledException">The studies were cancelled.</exception>
    public ReproductionResult Run(
        string folder, SweepOptions? options = null, CancellationToken cancellation = default)
    {
        var scheduler = new Scheduler(folder, options, cancellation);
        var chosen = Choose(Studies ?? []);
        Check();
        var planPath = Path.Combine(scheduler.Store.Folder, "reproduce.json");
        var plan = Current();
        var parts = chosen.Where(pair => plan.Studies.Contains(pair.Study.Name)).Select(pair => pair.Part).ToList();
        Trial[] trials = [.. parts.SelectMany(part => plan.Plan(part, Locations).Trials).DistinctBy(trial => trial.Id)];
        var evidence = scheduler.RunAndGather(trials, Accept, () => Gather(Current(), scheduler));

        var wanted = trials.Select(trial => trial.Id).ToHashSet();
        var runs = evidence.SelectMany(study => study.Runs).Where(run => wanted.Contains(run.Id));
        return new ReproductionResult(
            scheduler.Store.Folder, evidence, [.. runs.DistinctBy(run => run.Id)], scheduler.Jobs);

        // Read anew each time: another process may add its studies while this one loads data or trains.
        ReproductionPlan Current() => Combine(
            SweepJson.Read(planPath, SweepJson.Default.ReproductionPlan), chosen.Select(pair => pair.Study), scheduler);

        void Accept(DataShelf shelf)
        {
            foreach (var part in parts)
            {
                RequirePublished(plan.DataOf(part), plan.Plan(part, Locations).Trials[0].Experiment, shelf);
            }

            SweepJson.Write(planPath, Current(), SweepJson.Default.ReproductionPlan);
        }
    }

    private static List<(Study Study, Part Part)> Choose(IReadOnlyList<string> names)
    {
        var all = Study.All.SelectMany(study => study.Parts.Select(part => (Study: study, Part: part))).ToList();
        var chosen = new List<(Study, Part)>();
        foreach (var name in names)
        {
            var found =
                all.FindAll(pair => pair.Study.Name == name || (pair.Study is AccuracyStudy && pair.Part.Name == name));
            chosen.AddRange(found.Count > 0
                ? found
                : throw new InputException(
                    $"there is no study '{name}'.{Spelling.Suggest(name, StudyNames)} "
                    + $"The studies are {string.Join(", ", StudyNames)}."));
        }

        // The table takes longest by far, so the other studies are not kept waiting for it.
        return names.Count > 0 ? chosen : [.. all.OrderBy(pair => pair.Study is AccuracyStudy)];
    }

    // A verdict on other data would mean nothing.
    private static void RequirePublished(string name, Experiment experiment, DataShelf shelf)
    {
        if (!ReproductionPlan.PublishedData.TryGetValue(name, out var whole))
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

    private static List<Evidence> Gather(ReproductionPlan plan, Scheduler scheduler)
    {
        var (store, queued) = (scheduler.Store, scheduler.Queued());
        var studies = Study.All.Where(study => plan.Studies.Contains(study.Name)).ToList();
        var results = new Dictionary<string, SweepResult>();
        foreach (var part in studies.SelectMany(study => study.Parts).DistinctBy(part => part.Name))
        {
            results[part.Name] = new SweepResult(plan.Plan(part, new Dictionary<string, string>()), store, queued);
            ResultsCsv.Write(Path.Combine(store.Folder, "results", $"{part.Name}.csv"), results[part.Name]);
            foreach (var file in new StudyFile(part.File).Chain)
            {
                AtomicFile.WriteText(Path.Combine(store.Folder, "experiments", file.Name), file.Text);
            }
        }

        var evidence = studies.ConvertAll(study => new Evidence(study, results, plan.Quick));
        StudyReport.Write(store.Folder, evidence, plan.Quick);
        scheduler.NoteOtherVersions(evidence.SelectMany(study => study.Runs));
        return evidence;
    }

    private void Check()
    {
        if (Seeds is < 1 or > MostSeeds)
        {
            throw new InputException($"--seeds: '{Seeds}' is not a whole number from 1 to {MostSeeds}.");
        }

        if (Quick && Locations.Count > 0)
        {
            throw new InputException("--quick uses only the built-in data. Leave --data out, or --quick.");
        }

        foreach (var (name, path) in Locations)
        {
            if (!ReproductionPlan.PublishedData.ContainsKey(name) || string.IsNullOrEmpty(path))
            {
                throw new InputException(
                    $"--data {name}={path}: expected NAME=PATH, "
                    + $"where NAME is {string.Join(", ", ReproductionPlan.PublishedData.Keys)}.");
            }
        }
    }

    // A folder's report keeps the studies that were put there before.
    private ReproductionPlan Combine(ReproductionPlan? saved, IEnumerable<Study> chosen, Scheduler scheduler)
    {
        var (store, options) = (scheduler.Store, scheduler.Options);
        if (options.StatusOnly)
        {
            return saved
                ?? throw new InputException($"{store.Folder}: no study was run here. Leave --status out to start.");
        }

        if (saved is null && !options.Overwrite)
        {
            store.RequireUnused();
        }

        if (saved is not null && saved.Quick != Quick)
        {
            saved = options.Overwrite ? null : throw new InputException(
                $"{store.Folder}: the folder holds a run {(saved.Quick ? "with" : "without")} --quick. "
                + "Choose another --out.");
        }

        return new ReproductionPlan(
            Quick, Seeds ?? saved?.Seeds, [.. (saved?.Studies ?? []).Union(chosen.Select(study => study.Name))]);
    }
}
