using System.Globalization;
using Phynn.Analysis;
using Phynn.Analysis.Streams;
using Phynn.Equations;
using Phynn.Numerics;
using Phynn.Simulation;
using Phynn.Simulation.Probing;
using Phynn.Training;

namespace Phynn.Runs.Checks;

/// <summary>The parts of a check. Those that can fail come last, and each is printed before the next starts.</summary>
internal sealed class ExperimentCheck(Experiment experiment, CheckOptions options)
{
    private const int Refine = 4;

    // Single precision alone gives about 1e-6 to 1e-4.
    private const double LargestGradientError = 1e-2;
    private const double LargestStepError = 0.1;

    // A stream is tried over a stretch of frames.
    private readonly Setup setup = experiment.Setup.Probed;
    private readonly TrainingSettings settings = experiment.Training;
    private readonly int threads = ThreadCount.Of(options.Threads);
    private readonly IListener listener = options.Listener ?? StandardError.Listener;

    // What earlier parts have found, for the later ones.
    private TrainingJob? job;
    private double driveSpread;
    private bool isChaotic;

    public CheckResult Run(CancellationToken cancellation)
    {
        foreach (var notice in experiment.Notices.Concat(ConverterRange.Notices(experiment)))
        {
            listener.Notice(notice);
        }

        var named = SystemBinder.Bind(experiment.SystemText, settings.Seed, symbolic: true, experiment.DeviceSeed);
        var device = new SystemListing(Setup.Of(named, setup.Grid, setup.OperatingPoint).System)
        {
            AddsInput = setup.AddsInput,
            IsConcurrent = setup.Grid.IsConcurrent,
        };
        var belief = experiment.BeliefText is { } text
            ? new SystemListing(
                SystemBinder.BindBelief(text, setup.System, settings.Seed, symbolic: true, experiment.DeviceSeed))
            : null;
        return new CheckResult
        {
            Equations = Section("Equations", device.Equations()),
            Names = Section("Names", device.Names()),
            Times = Section("Time", Times(experiment.Setup)),
            Measured = Section("Measured", ProbeListing.Lines(experiment.Setup)),
            Belief = belief is null ? [] : Section("The rule's belief", belief.Equations().Concat(belief.Parameters())),
            Derivatives = Section("Derivatives that DFA uses", (belief ?? device).Derivatives()),
            MemoryBytes = CheckMemory(),
            Fate = CheckResponse(cancellation),
            StepError = setup.System.IsMap ? null : CheckStep(cancellation),
            Gradients = CheckGradients(cancellation),
            MemoryCurve = setup.Grid.IsStream ? CheckCapacity(cancellation) : [],
            Sources = (experiment.Settings.Origin, OutputPath.Inputs(experiment, null)),
        };
    }

    private static IEnumerable<string> Times(Setup setup)
    {
        var (grid, system) = (setup.Grid, setup.System);
        string Span(int steps) => Quoted.Count(steps, "step")
            + (system.IsMap ? "" : $", {Units.FormatTime(steps * grid.Step, system.HasUnits)}");

        (string Name, int Steps)[] parts =
        [
            ("settle", grid.SettleSteps), ("input", grid.InputSteps),
            (grid.IsStream ? "frame" : grid.IsConcurrent ? "input, read while driven" : "end", grid.EndSteps),
            ("readout", grid.ReadoutSteps), ("hold", grid.HoldSteps > 1 ? grid.HoldSteps : 0),
        ];
        var spans = parts.Where(part => part.Steps > 0).Select(part => $"{part.Name}: {Span(part.Steps)}");
        return system.IsMap
            ? spans
            : [$"step: {Units.FormatTime(grid.Step, system.HasUnits)}", $"substeps: {setup.Substeps}", .. spans];
    }

    private static string Brief(double error) => error.ToString("0.0e0", CultureInfo.InvariantCulture);

    // Where only the adjoint's is zero, the two disagree, and the error says so.
    private static bool IsZero(GradientCheck check) => check is { Length: 0, RelativeError: double.NaN };

    private string[] Section(string title, IEnumerable<string> lines)
    {
        string[] all = [.. lines];
        options.Print?.Invoke($"{title}\n{string.Concat(all.DefaultIfEmpty("none").Select(line => $"  {line}\n"))}");
        return all;
    }

    private double CheckMemory()
    {
        var data = options.Data ?? experiment.LoadData();
        job = experiment.Job(data);
        var bytes = MemoryNeed.Of(job, threads);
        var (need, have) = (MemoryLimit.Describe(bytes), MemoryLimit.Describe(MemoryLimit.Available));
        Section("Memory", [data.Summary, $"a run needs {need} beside its data; there is {have}"]);
        MemoryNeed.Require(bytes);
        return bytes;
    }

    // A file that sets the mask's spread and rate names no drive, and its mask may even start at zero.
    private double StartingDrive(TrainingJob sized)
    {
        var resolved = sized.Settings;
        var ofMask = resolved.MaskSpread!.Value * sized.DrivePerSpread();
        return resolved.DriveSpread ?? (ofMask > 0 ? ofMask : setup.NaturalDrive(setup.System.Inputs[0]));
    }

    private Fate CheckResponse(CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var fault = InputPath.Fault(setup.System);
        if (fault is not null && !experiment.HasDevice)
        {
            throw InputPath.Refusal(experiment, fault);
        }

        using (var workers = new Workers(threads))
        {
            job = job!.Resolved(workers, cancellation);
        }

        driveSpread = StartingDrive(job);
        var response = new ResponseCheck(setup, settings.Seed, driveSpread);
        if (fault is null && (fault = response.Deafness()) is not null && setup.System.IsNoisy)
        {
            listener.Notice($"without its noise, which may be what starts this device, {fault}");
        }
        else if (fault is not null)
        {
            // Beside a bench, the equations may be no more than a list of its ports.
            listener.Notice(
                experiment.HasDevice ? $"in the equations, {fault}" : throw InputPath.Refusal(experiment, fault));
        }

        var after = response.Follow(cancellation);
        Section("Left to run after its input", response.Describe(after));
        if (response.Warning(after) is { } warning)
        {
            listener.Notice(warning);
        }

        isChaotic = after.Fate == Fate.Chaotic;
        return after.Fate;
    }

    private double CheckStep(CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var error = StepError.Of(setup, settings.Seed, Refine, driveSpread);
        Section($"Step error, against a step {Refine} times shorter", [$"{Brief(error)}, relative"]);
        if (!(error <= LargestStepError))
        {
            listener.Notice(
                $"the step is too long to follow this {(isChaotic ? "chaotic " : "")}system. Raise time.substeps, or "
                + "test a trained model with 'phynn eval RUN --refine 16'.");
        }

        return error;
    }

    private double[] CheckCapacity(CancellationToken cancellation)
    {
        using var workers = new Workers(threads);
        var curve = MemoryCapacity.Of(job!, driveSpread, workers, cancellation);
        Section(
            $"Linear memory capacity, before training, at a drive of {Units.Format(driveSpread)}",
            MemoryListing.Lines(curve, experiment.Setup.Samples));
        return curve;
    }

    private IReadOnlyList<GradientCheck> CheckGradients(CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var checks = GradientCheck.Of(setup, settings.Seed, driveSpread);
        Section(
            "Gradient check: the adjoint's relative error against finite differences",
            checks.Select(
                check => $"{check.Name}: {(IsZero(check) ? "the gradient is zero" : Brief(check.RelativeError))}"));
        if (checks.Where(IsZero).Select(check => check.Name).ToArray() is [_, ..] flat)
        {
            listener.Notice(
                $"the gradient of {Quoted.List(flat)} is zero, so the device's own equations cannot train "
                + $"{(flat.Length == checks.Count ? "anything" : "that")}. A flat function such as sign may be in "
                + "the way, or time.end may come too early. "
                + (experiment.Belief is null
                    ? "For a flat function, give the rule a smooth belief in [model]."
                    : "The rule follows its belief in [model], which is not tested here."));
        }

        var poor = checks.FirstOrDefault(check => !IsZero(check) && !(check.RelativeError <= LargestGradientError));
        if (poor is not null)
        {
            listener.Notice(
                $"the gradient of '{poor.Name}' is unreliable. "
                + (isChaotic
                    ? "Chaos magnifies its rounding errors. Shorten the run or lower the gain"
                    : "The run may rest on a corner of a function such as abs or max, or the gradient may be too "
                        + "small for single precision. Smooth the corner, or read the output sooner")
                + "; DFA needs no backward pass.");
        }

        return checks;
    }
}
