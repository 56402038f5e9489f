using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Training;

/// <summary>
/// The readout's samples of many examples. While only the readout learns, they are the same in every epoch.
/// </summary>
internal static class SampleTable
{
    private const double MostBytes = 2e9;
    private const double ShareOfMemory = 0.25;

    /// <summary>
    /// Whether a job can simulate its training examples once and for all, and has the room to keep them.
    /// </summary>
    public static bool Serves(TrainingJob job) =>
        job is { Settings: { Method: Method.Elm, Ridge: null, Epochs: not 1 }, Rule: null, Device: null }
        && !job.Architecture.Setup.IsRandom
        && job.Augmentation?.IsActive != true
        && Bytes(job) <= Math.Min(MostBytes, ShareOfMemory * MemoryLimit.Available);

    public static double Bytes(TrainingJob job) => (double)job.Train.Count * job.Architecture.Setup.Samples * sizeof(float);

    /// <summary>[example][sample].</summary>
    public static float[] Record(
        PhysicalNetwork network, Connection device, Examples examples, RandomStream random, CancellationToken cancellation)
    {
        var samples = network.Readout.Samples;
        var table = GC.AllocateUninitializedArray<float>(checked(examples.Count * samples));
        network.PlayAll(examples, device, random, Keep, cancellation);
        return table;

        void Keep(int first, int count) => network.Workspace.Workers.For(
            count,
            (example, _) => network.Readout.ReadSamples(example, table.AsSpan((first + example) * samples, samples)));
    }
}
