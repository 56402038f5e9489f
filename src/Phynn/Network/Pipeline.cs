using System.Runtime.CompilerServices;
using Phynn.Numerics;

namespace Phynn.Network;

/// <summary>
/// Runs stages in order. Neighbours that work block by block are fused: one thread takes a block through them all
/// while its traces are in the cache. In a simulation, a block thus goes from its drive to its gradients at once.
/// </summary>
internal sealed class Pipeline
{
    private readonly List<Action<Batch>> steps = [];

    public Pipeline(Workers workers, params Stage[] stages)
    {
        Fused? fused = null;
        foreach (var stage in stages)
        {
            if (stage is BatchStage whole)
            {
                steps.Add(whole.Run);
                fused = null;
                continue;
            }

            if (fused is null)
            {
                fused = new Fused(workers);
                steps.Add(fused.Run);
            }

            fused.Stages.Add((BlockStage)stage);
        }
    }

    [MethodImpl(Simd.Hot)]
    public void Run(Batch batch)
    {
        foreach (var step in steps)
        {
            step(batch);
        }
    }

    private sealed class Fused
    {
        private readonly Workers workers;
        private readonly Action<int, int> runBlock;
        private Batch? running;

        public Fused(Workers workers) => (this.workers, runBlock) = (workers, RunBlock);

        public List<BlockStage> Stages { get; } = [];

        [MethodImpl(Simd.Hot)]
        public void Run(Batch batch)
        {
            running = batch;
            workers.For(batch.Blocks + (batch.Upcoming.IsEmpty ? 0 : 1), runBlock);
            foreach (var stage in Stages)
            {
                stage.Finish?.Invoke(batch);
            }
        }

        [MethodImpl(Simd.Hot)]
        private void RunBlock(int block, int thread)
        {
            // The task after the last block falls to the thread that has the fewest.
            if (block == running!.Blocks)
            {
                InputBatch.Fetch(running.Source, running.Upcoming.Span);
                return;
            }

            foreach (var stage in Stages)
            {
                stage.Run(running, block, thread);
            }
        }
    }
}
