using Phynn.Data;
using Phynn.Numerics;
using Phynn.Training;

namespace Phynn.Runs;

/// <summary>
/// Trains a toy for one batch while a run reads its data and measures its device. The runtime compiles the trainer and
/// the writer of models on their first use, which takes longer than an epoch of MNIST. This does it on a spare core.
/// </summary>
internal static class Rehearsal
{
    private const int Features = 4;

    private static int begun;

    /// <summary>Once in a process. Nothing waits for it, and nothing depends on how it ends.</summary>
    public static void Begin()
    {
        if (Interlocked.Exchange(ref begun, 1) == 0)
        {
            _ = Task.Run(Run);
        }
    }

    private static void Run()
    {
        // First what the run needs last, so that neither waits for the other to compile a method.
        var schema = new DataSchema { Task = TaskKind.Classification, Features = Features, Classes = ["a", "b"] };
        _ = schema.ToJson();

        // So many mask rows make panels of two widths, as most masks have.
        var experiment = Experiment.Load().With("time.step", "tau_D/112").With("feedback.terms", 1);
        var examples = new Examples(new byte[] { 0, 0, 0, 0, 1, 2, 3, 4 }, 2, Features, labels: [0, 1]);
        var job = experiment.Job(new Dataset { Schema = schema, Train = examples, Test = examples });
        using var workers = new Workers(1);
        new Trainer(job, workers).RunEpoch(null, CancellationToken.None);
    }
}
