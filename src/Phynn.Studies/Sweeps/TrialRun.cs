using Phynn.Analysis;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Runs;
using Phynn.Simulation;

namespace Phynn.Studies.Sweeps;

/// <summary>Trains one run of a sweep and takes its measurements.</summary>
internal sealed class TrialRun(Trial trial, Dataset data, int threads, IListener listener) : IListener
{
    private const int CorrelationExamples = 200;
    private const int TimedBatches = 20;

    // In a run's folder: the version that began it, since a checkpoint may outlive an upgrade.
    private const string VersionName = "version.txt";

    private string? version = Versions.Current;

    /// <summary>Runs it in <paramref name="folder"/>, going on from a checkpoint there if there is one.</summary>
    public TrialResult Execute(string folder, Action<TrainingProgress> progress, CancellationToken cancellation)
    {
        var result = new TrialResult(TrialStatus.Done)
        {
            Label = trial.Label,
            Data = data.Fingerprint,
            Task = data.Schema.Task,
            Toml = trial.Toml,
        };
        try
        {
            result = trial.Probes switch
            {
                { Numpy: true } => result with { NumpySeconds = TimeTheRuleInNumpy() },
                { Cost: true } => result with { Cost = TimeTheRule() },
                _ => Probe(result, Train(folder, progress, cancellation), cancellation),
            };
        }
        catch (DivergedException fault)
        {
            // The outer message points to a run folder that the sweep does not keep.
            result = result with { Status = TrialStatus.Diverged, Message = (fault.InnerException ?? fault).Message };
        }

        return result with { Version = version };
    }

    /// <summary>Passes a notice on with the run's label, since many runs speak at once.</summary>
    public void Notice(string text) => listener.Notice($"{trial.Label}: {text}");

    private TrainingResult Train(string folder, Action<TrainingProgress> progress, CancellationToken cancellation)
    {
        var experiment = trial.Experiment;
        using var bench = trial.Probes.Bench
            ? Emulator.Start(new EmulatorOptions { Seed = experiment.Training.Seed }, cancellation)
            : null;
        var wiring = bench?.Experiment ?? experiment;
        using var device = wiring.HasDevice ? LabDevice.Open(wiring, experiment.Setup, Notice, cancellation) : null;
        var options = new TrainingOptions
        {
            Threads = threads,
            Device = device,
            Folder = folder,
            Resume = true,
            ScoreEveryEpoch = trial.Probes.Curve,
            Listener = this,
            IsTrial = true,
        };
        using var run = Begin(options);
        return run.Run(progress, cancellation);
    }

    private TrainingRun Begin(TrainingOptions options)
    {
        var versionPath = Path.Combine(options.Folder!, VersionName);
        if (File.Exists(new RunFolder(options.Folder!).CheckpointPath))
        {
            try
            {
                version = File.Exists(versionPath) ? File.ReadAllText(versionPath).Trim() : null;
                return new TrainingRun(trial.Experiment, data, options);
            }
            catch (InputException)
            {
                Notice("its checkpoint does not fit these data or this version, so it starts afresh.");
                options = options with { Resume = false, Overwrite = true };
            }
        }

        version = Versions.Current;
        AtomicFile.WriteText(versionPath, $"{version}\n");
        return new TrainingRun(trial.Experiment, data, options);
    }

    private TrialResult Probe(TrialResult result, TrainingResult trained, CancellationToken cancellation)
    {
        var probes = trial.Probes;
        var finer = new EvaluationOptions { Refine = Math.Max(probes.Refine, 1), Threads = threads };
        return result with
        {
            History = trained.History,
            Nmse = trained.Model.IsStream ? trained.TestNmse : null,
            RefinedScore = probes.Refine > 1 ? trained.Model.Evaluate(data, finer, cancellation) : null,
            Correlations = probes.Correlations ? Correlations(trained.Model) : null,
            Waveforms = probes.Waveforms ? Waveforms(trained) : null,
            Confusion = probes.Confusion ? Counts(trained) : null,
        };
    }

    private RuleCost TimeTheRule()
    {
        using var workers = new Workers(1);
        var job = trial.Experiment.Job(data);
        var cost = RuleCost.Of(job, workers, TimedBatches);
        var batch = job.Settings.Batch!.Value;
        return new RuleCost(cost.RuleSeconds / batch, cost.StepSeconds / batch);
    }

    private double? TimeTheRuleInNumpy() =>
        NumpyPeer.RuleSeconds(trial.Experiment.Setting("method")!, trial.Experiment.Setup.Grid.InputSteps);

    private NoiseCorrelation Correlations(Model model)
    {
        using var workers = new Workers(threads);
        var examples = data.Test.First(CorrelationExamples);
        return NoiseCorrelation.Of(
            model.TestArchitecture, model.Weights, examples, workers, trial.Experiment.Training.Seed);
    }

    private WaveformSample Waveforms(TrainingResult trained)
    {
        var architecture = trained.Model.Architecture;
        var example = new float[data.Test.Features];
        data.Test.Read(0, example);
        return new WaveformSample(architecture.Setup.Grid.Step, Signals(trained.Start), Signals(trained.Model.Weights));

        Dictionary<string, float[]> Signals(Weights weights)
        {
            var state = architecture.Setup.System.Outputs[0].Name;
            var response = Response.Of(
                architecture.Setup, weights.Drive(architecture, example), weights.Controls, weights.Parameters);
            return new(weights.Controls) { [state] = response.State(state, 0) };
        }
    }

    private int[][] Counts(TrainingResult trained)
    {
        var classes = data.Schema.Outputs;
        var (test, scores) = Scoring.Scored(trained.Model.Architecture.Schema, data.Test, trained.TestScores);
        var counts = Confusion.Of(test.Labels!, Scoring.Classes(scores, classes), classes);
        var all = Enumerable.Range(0, classes);
        return [.. all.Select(truth => all.Select(predicted => counts[truth, predicted]).ToArray())];
    }
}
