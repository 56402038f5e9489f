using Phynn.Data;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Learning;

/// <summary>A trained network at work.</summary>
/// <param name="design">Its system and the scaling of its inputs.</param>
/// <param name="weights">What it learned.</param>
/// <param name="workers">The threads to use.</param>
/// <param name="device">Left out, the simulator.</param>
/// <param name="refine">How many steps the simulator takes within each of the grid's.</param>
/// <param name="batch">
/// Examples at a time. With the batch of training, simulated noise repeats that of the last test.
/// </param>
internal sealed class Network(
    NetworkDesign design, Weights weights, Workers workers, IDevice? device = null, int refine = 1, int batch = 100)
{
    private (Apparatus Apparatus, Connection Device)? parts;

    /// <summary>[example][output]: logits, or predictions in the targets' own units.</summary>
    public float[] Scores(Examples examples, long seed, CancellationToken cancellation)
    {
        var (apparatus, connection) = parts ??= Assemble(examples);
        var unscaled = TargetScale.None(design.Schema.Outputs);
        return apparatus.Scores(examples, connection, unscaled, RandomStream.For(seed, "testing"), cancellation);
    }

    /// <summary>What the readout sees, [example][sample].</summary>
    public float[] Samples(Examples examples, RandomStream random, CancellationToken cancellation)
    {
        var (apparatus, connection) = parts ??= Assemble(examples);
        return SampleTable.Record(apparatus, connection, examples, random, cancellation);
    }

    private (Apparatus, Connection) Assemble(Examples typical)
    {
        MemoryNeed.Require(MemoryNeed.ToRun(design, batch, workers.Threads, refine));
        var apparatus = new Apparatus(design, Wiring.Of(design.Plant), batch, typical, workers);
        apparatus.Load(weights);
        var chosen = device ?? new Simulator(apparatus.Wiring, apparatus.Workspace, [], refine);
        return (apparatus, apparatus.Connect(chosen));
    }
}
