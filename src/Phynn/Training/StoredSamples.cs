using System.Runtime.CompilerServices;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Rules;

namespace Phynn.Training;

/// <summary>
/// Stands in for the mask and the device under ELM. While only the readout learns, an example's samples are the same
/// in every epoch, so they are simulated once and then recalled.
/// </summary>
internal static class StoredSamples
{
    private const double MostBytes = 2e9;
    private const double ShareOfMemory = 0.25;

    /// <summary>Whether a job's samples never change, and there is the room to keep them.</summary>
    public static bool Serve(TrainingJob job) =>
        job is { Settings: { Method: Method.Elm, Epochs: not 1 }, IsClosedForm: false, Rule: null, Device: null }
        && !job.Architecture.Setup.IsRandom
        && job.Augmentation?.IsActive != true
        && Bytes(job) <= Math.Min(MostBytes, ShareOfMemory * MemoryLimit.Available);

    public static double Bytes(TrainingJob job) =>
        (double)job.Train.Count * job.Architecture.Setup.Samples * sizeof(float);

    /// <summary>Records every example when the first batch comes, and puts each block's samples in place.</summary>
    public static Stage[] Of(PhysicalNetwork network, IDevice device)
    {
        var evaluation = new Evaluation(network, device);
        float[]? table = null;
        return
        [
            new BatchStage(batch => table ??= evaluation.Samples(batch.Source, batch.Random, batch.Cancellation)),
            new BlockStage(
                [MethodImpl(Simd.Hot)] (batch, block, _) => network.Readout.Recall(block, table, batch.InBlock(block))),
        ];
    }
}
