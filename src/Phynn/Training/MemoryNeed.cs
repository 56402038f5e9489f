using Phynn.Equations;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Training;

/// <summary>An upper estimate of the bytes that a run allocates, apart from its data.</summary>
internal static class MemoryNeed
{
    private const int Lanes = LaneArray.Lanes;
    private const string Remedy =
        "Use a longer time.step, fewer time.substeps, a shorter run, fewer features or a smaller training.batch.";

    // Beside the trained mask stand its start, the last good one, and the three arrays of a checkpoint.
    private const int MaskCopies = 5;

    public static double Of(TrainingJob job, int threads)
    {
        var (architecture, settings) =
            (job.Architecture, Recipe.ForData(job.Settings, job.Architecture.Setup, job.Train));
        var (setup, batch) = (architecture.Setup, settings.Batch!.Value);
        RequireLengths(architecture);
        var solving = job.IsClosedForm || architecture.IsStream ? RidgeRegression.Bytes(setup.Samples, threads) : 0;
        if (architecture.IsStream)
        {
            // The frames hold as much again as their stretches, and the ridge's float64 copy twice that.
            var stretch = architecture with { Setup = setup.Over(job.StretchFrames) };
            return solving + (4 * ToTrain(job, stretch, batch, threads));
        }

        return solving + ToTrain(job, architecture, batch, threads)
            + (StoredSamples.Serve(job) ? StoredSamples.Bytes(job) : 0);
    }

    private static double ToTrain(TrainingJob job, Architecture architecture, int batch, int threads)
    {
        var setup = architecture.Setup;
        var blocks = LaneArray.BlocksFor(batch);
        var mask = (double)setup.MaskRows / Frames(setup) * architecture.Schema.Features;
        RequireLengths(architecture);

        // Values have two moments, three copies and a gradient for each block. Each thread has the gradient of the
        // traces, and the feedback. With substeps a rule may rebuild the traces at each, and have their gradient too.
        var perThread = TraceRows(setup) * (setup.Substeps > 1 && job.HasRule ? 1 + (2.0 * setup.Substeps) : 2);
        var floats = (MaskCopies * mask) + (ValueCount(architecture) * (5 + blocks))
            + (Lanes * ((threads * perThread) + (blocks * (double)setup.DriveRows)))
            + (TraceRows(setup) * architecture.Schema.Outputs);
        var rows = setup.DriveRows / Frames(setup);
        var moments = Mask.Bytes(rows, architecture.Schema.Features, batch, trained: true, threads)
            - Mask.Bytes(rows, architecture.Schema.Features, batch, trained: false, threads);
        return ToRun(architecture, batch, threads) + (floats * sizeof(float)) + moments;
    }

    /// <summary>For scoring alone.</summary>
    public static double ToRun(Architecture architecture, int batch, int threads, int refine = 1)
    {
        var setup = architecture.Setup;
        RequireLengths(architecture);
        var noise = setup.System.Leaves.Where(leaf => leaf.Symbol is NoiseSymbol).Sum(leaf => (double)leaf.Shape.Size);
        var perBlock = TraceRows(setup) + setup.DriveRows;
        var rows = setup.DriveRows / Frames(setup);
        var substeps = (double)setup.Substeps * refine;
        var perThread = (substeps > 1 ? substeps * DelayedRows(setup) : 0) + (noise * setup.Grid.TotalSteps * substeps)
            + (setup.Detector.Noise > 0 ? TraceRows(setup) : 0);
        var floats = (Lanes * ((LaneArray.BlocksFor(batch) * perBlock) + (threads * perThread)))
            + ValueCount(architecture);
        return (floats * sizeof(float))
            + Mask.Bytes(rows, architecture.Schema.Features, batch, trained: false, threads);
    }

    public static void Require(double bytes) => MemoryLimit.Require(bytes, "This run", Remedy);

    // A stream's stretch repeats the mask of one frame.
    private static int Frames(Setup setup) => setup.Grid.IsStream ? setup.Grid.EndSteps / setup.Grid.FrameSteps : 1;

    private static double Instants(Setup setup) => Channels.Of(setup).Past + setup.Grid.EndSteps + 1.0;

    // The simulator keeps only these between the grid's instants.
    private static double DelayedRows(Setup setup) => Instants(setup) * setup.System.States
        .IntersectBy(
            setup.System.Delayed.Select(past => past.Name).Concat(setup.System.Inputs.Select(input => input.Name)),
            state => state.Name)
        .Sum(state => (double)state.Shape.Size);

    private static double TraceRows(Setup setup) => Instants(setup)
        * (setup.System.States.Sum(state => (double)state.Shape.Size)
            + setup.System.Outputs.Where(output => output.State is null)
            .Sum(output => (double)output.Value.Shape.Size));

    private static double ValueCount(Architecture architecture) =>
        architecture.Setup.System.Controls.Sum(control => (double)control.Shape.Size * architecture.Setup.Grid.EndSteps)
        + architecture.Setup.System.Parameters.Sum(parameter => (double)parameter.Shape.Size)
        + ((double)architecture.Setup.Samples * architecture.Schema.Outputs);

    // Each count must be safe before the next is worked out from it.
    private static void RequireLengths(Architecture architecture)
    {
        MemoryLimit.RequireArray(TraceRows(architecture.Setup) * Lanes, sizeof(float), "The traces", Remedy);
        var inputs = architecture.Setup.System.Inputs
            .Sum(input => (double)architecture.Setup.StepsOf(input) * input.Shape.Size);
        MemoryLimit.RequireArray(inputs * architecture.Schema.Features, sizeof(float), "The mask", Remedy);
        var outputs = architecture.Setup.System.Outputs.Sum(output => (double)output.Value.Shape.Size);
        MemoryLimit.RequireArray(outputs * architecture.Setup.Grid.ReadoutSteps, sizeof(float), "The samples", Remedy);
        MemoryLimit.RequireArray(ValueCount(architecture), sizeof(float), "The controls and the readout", Remedy);
    }
}
