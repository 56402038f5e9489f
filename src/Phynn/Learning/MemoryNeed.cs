using Phynn.Data;
using Phynn.Equations;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Learning;

/// <summary>An upper estimate of the bytes that a run allocates, apart from its data.</summary>
internal static class MemoryNeed
{
    private const int Lanes = LaneArray.Lanes;
    private const string Remedy = "Use a longer time.step, a shorter run, fewer features or a smaller training.batch.";

    // Beside the trained mask stand its start, the last good one, and the three arrays of a checkpoint.
    private const int MaskCopies = 5;

    public static double Of(TrainingJob job, int threads)
    {
        var (design, settings) = (job.Design, Recipe.Resolve(job.Settings, job.Design, job.Train));
        var (plant, batch) = (design.Plant, settings.Batch!.Value);
        var blocks = LaneArray.BlocksFor(batch);
        var mask = (double)plant.MaskRows * design.Schema.Features;
        RequireLengths(design);

        // Values have two moments, three copies and a gradient for each block. Each thread has the gradient of the
        // traces, and the feedback.
        var floats = (MaskCopies * mask) + (ValueCount(design) * (5 + blocks))
            + (Lanes * ((2 * threads * TraceRows(plant)) + (blocks * (double)plant.DriveRows)))
            + (TraceRows(plant) * design.Schema.Outputs);
        var moments = Mask.Bytes(plant.DriveRows, design.Schema.Features, batch, trained: true, threads)
            - Mask.Bytes(plant.DriveRows, design.Schema.Features, batch, trained: false, threads);
        return ToRun(design, batch, threads) + (floats * sizeof(float)) + moments
            + (SampleTable.Serves(job) ? SampleTable.Bytes(job) : 0)
            + (settings is { Method: Method.Elm, Ridge: not null } ? RidgeRegression.Bytes(plant.Samples) : 0);
    }

    /// <summary>For scoring alone.</summary>
    public static double ToRun(NetworkDesign design, int batch, int threads, int refine = 1)
    {
        var plant = design.Plant;
        RequireLengths(design);
        var noise = plant.System.Leaves.Where(leaf => leaf.Symbol is NoiseSymbol).Sum(leaf => (double)leaf.Shape.Size);
        var perBlock = TraceRows(plant) + plant.DriveRows;
        var perThread = (refine > 1 ? refine * TraceRows(plant) : 0) + (noise * plant.Grid.TotalSteps * refine)
            + (plant.Detector.Noise > 0 ? TraceRows(plant) : 0);
        var floats = (Lanes * ((LaneArray.BlocksFor(batch) * perBlock) + (threads * perThread))) + ValueCount(design);
        return (floats * sizeof(float))
            + Mask.Bytes(plant.DriveRows, design.Schema.Features, batch, trained: false, threads);
    }

    public static void Require(double bytes) => MemoryLimit.Require(bytes, "This run", Remedy);

    private static double TraceRows(Plant plant) => (Wiring.Of(plant).Past + plant.Grid.EndSteps + 1.0)
        * (plant.System.States.Sum(state => (double)state.Shape.Size)
            + plant.System.Outputs.Where(output => output.State is null)
            .Sum(output => (double)output.Value.Shape.Size));

    private static double ValueCount(NetworkDesign design) =>
        design.Plant.System.Controls.Sum(control => (double)control.Shape.Size * design.Plant.Grid.EndSteps)
        + design.Plant.System.Parameters.Sum(parameter => (double)parameter.Shape.Size)
        + ((double)design.Plant.Samples * design.Schema.Outputs);

    // Each count must be safe before the next is worked out from it.
    private static void RequireLengths(NetworkDesign design)
    {
        MemoryLimit.RequireArray(TraceRows(design.Plant) * Lanes, sizeof(float), "The traces", Remedy);
        var inputs = design.Plant.System.Inputs.Sum(input => (double)design.Plant.StepsOf(input) * input.Shape.Size);
        MemoryLimit.RequireArray(inputs * design.Schema.Features, sizeof(float), "The mask", Remedy);
        var outputs = design.Plant.System.Outputs.Sum(output => (double)output.Value.Shape.Size);
        MemoryLimit.RequireArray(outputs * design.Plant.Grid.ReadoutSteps, sizeof(float), "The samples", Remedy);
        MemoryLimit.RequireArray(ValueCount(design), sizeof(float), "The controls and the readout", Remedy);
    }
}
