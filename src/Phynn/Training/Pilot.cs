using Phynn.Data;
using Phynn.Equations;
using Phynn.Numerics;
using Phynn.Rules;

namespace Phynn.Training;

/// <summary>
/// Settles by a short trial what the device's response does not. Where the input is merely added, DFA's slope is the
/// same for every example, so its mask never sees the nonlinearity. Some such devices then do better when driven much
/// harder, and others worse.
/// </summary>
internal static class Pilot
{
    private const double Harder = 6;
    private const double ShareOfRun = 0.12;
    private const int MostHeldOut = 2000;
    private const int FewestExamples = 100;

    /// <summary>The job with every setting chosen, and the drive by a trial on a validation part if need be.</summary>
    public static TrainingJob Resolve(TrainingJob given, Workers workers, CancellationToken cancellation)
    {
        var usual = given.Resolved(workers, cancellation);
        if (given is not { Settings: { Method: Method.Dfa, DriveSpread: null, MaskRate: null, TrainMask: true } }
            || given is not { Device: null, Rule: null, Start: null, Train.Count: >= FewestExamples }
            || !HasConstantSlope(given.Belief ?? given.Architecture.Setup.System))
        {
            return usual;
        }

        var settings = given.Settings with
        {
            DriveSpread = Rounding.ToTwoDigits(Harder * usual.Settings.DriveSpread!.Value),
            Feedback = usual.Settings.Feedback,
        };
        var harder = (given with { Settings = settings }).Resolved(workers, cancellation);
        return Error(harder, workers, cancellation) < Error(usual, workers, cancellation) ? harder : usual;
    }

    private static bool HasConstantSlope(DynamicalSystem system)
    {
        var values = system.States.Select(state => state.Change).Concat(system.Outputs.Select(output => output.Value));
        var slopes = new Derivatives([.. values.Select(value => new Seed(value, value.Graph.One, value.Shape.Size))]);
        var entries = Node.InOrder(values).FindAll(node =>
            node.Symbol is ControlSymbol or StateSymbol { Delay: > 0 }
            && system.Inputs.Any(input => input.Name == node.Symbol.Name));
        return entries.Count > 0
            && !entries.Exists(entry => slopes[entry].Contains(symbol => symbol is StateSymbol or ControlSymbol));
    }

    // The share of held-out examples that are classed wrong, or their NRMSE.
    private static double Error(TrainingJob job, Workers workers, CancellationToken cancellation)
    {
        var fraction = Math.Min(0.25, (double)MostHeldOut / job.Train.Count);
        var (kept, heldOut) =
            Split.Of(job.Train, job.Architecture.Schema, fraction, RandomStream.For(job.Settings.Seed, "pilot"));
        var examples = Math.Max(FewestExamples, ShareOfRun * job.Settings.Epochs!.Value * job.Train.Count);
        var trial = job with
        {
            Settings = job.Settings with { Epochs = Math.Max(1, (int)(examples / kept.Count)), Alignment = false },
            Train = kept.First((int)Math.Min(examples, kept.Count)),
            Validation = null,
            Test = heldOut,
            TestSetup = null,
            ScoreEveryEpoch = false,
        };

        try
        {
            var trainer = new Trainer(trial, workers);
            while (!trainer.Finished)
            {
                trainer.RunEpoch(null, cancellation);
            }

            return heldOut.Labels is null ? trainer.History[^1].TestScore : 1 - trainer.History[^1].TestScore;
        }
        catch (DivergedException)
        {
            return double.PositiveInfinity;
        }
    }
}
