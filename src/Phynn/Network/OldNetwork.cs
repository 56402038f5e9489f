using Phynn.Data;
using Phynn.Numerics;
using Phynn.Simulation;
using Phynn.Training;

namespace Phynn.Network;

/// <summary>A trained network at work.</summary>
/// <param name="architecture">Its system and the scaling of its inputs.</param>
/// <param name="weights">What it learned.</param>
/// <param name="workers">The threads to use.</param>
/// <param name="device">Left out, the simulator.</param>
/// <param name="refine">How many steps the simulator takes within each of the grid's.</param>
/// <param name="batch">
/// Examples at a time. With the batch of training, simulated noise repeats that of the last test.
/// </param>
internal sealed class OldNetwork(
    Architecture architecture, Weights weights, Workers workers, IDevice? device = null, int refine = 1, int batch = 100)
{
    private (PhysicalNetwork PhysicalNetwork, Connection Device)? parts;

    /// <summary>[example][output]: logits, or predictions in the targets' own units.</summary>
    public float[] Scores(Examples examples, long seed, CancellationToken cancellation)
    {
        var (network, connection) = parts ??= Assemble(examples);
        var unscaled = TargetScale.None(architecture.Schema.Outputs);
        return network.Scores(examples, connection, unscaled, RandomStream.For(seed, "testing"), cancellation);
    }

    /// <summary>What the readout sees, [example][sample].</summary>
    public float[] Samples(Examples examples, RandomStream random, CancellationToken cancellation)
    {
        var (network, connection) = parts ??= Assemble(examples);
        return SampleTable.Record(network, connection, examples, random, cancellation);
    }

    private (PhysicalNetwork, Connection) Assemble(Examples typical)
    {
        MemoryNeed.Require(MemoryNeed.ToRun(architecture, batch, workers.Threads, refine));
        var network = new PhysicalNetwork(architecture, Channels.Of(architecture.Setup), batch, typical, workers);
        network.Load(weights);
        var chosen = device ?? new Simulator(network.Channels, network.Workspace, [], refine);
        return (network, network.Connect(chosen));
    }
}
