using Phynn.Data;
using Phynn.Equations;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Rules;

namespace Phynn.Training;

/// <summary>Settles by short trials on a validation part what the device's response does not tell DFA.</summary>
internal static class Pilot
{
    private const double Harder = 6;
    private const double ShareOfRun = 0.1;

    // A short trial shows little of what an output's slope gains in a long run, so the slope wins a tie.
    private const double Tie = 1.03;
    private const int MostHeldOut = 2000;
    private const int FewestExamples = 100;

    /// <summary>The job with every setting chosen.</summary>
    public static TrainingJob Resolve(TrainingJob given, Workers workers, CancellationToken cancellation)
    {
        var usual = given.Resolved(workers, cancellation);
        if (given is not { Settings.Method: Method.Dfa, Device: null, Rule: null, Start: null }
            || given.Train.Count < FewestExamples
            || given.Architecture.IsStream
            || usual.Settings.Feedback.Slope == true)
        {
            return usual;
        }

        double? toBeat = null;
        bool Wins(TrainingJob rival, double allowance = 1) =>
            Error(rival, workers, cancellation) < allowance * (toBeat ??= Error(usual, workers, cancellation));

        // An output's slope gives each example's feedback its own sign. That misleads where the drive reaches the
        // output mainly by a detour, as a laser's phase reaches its intensity through the carriers.
        var (system, settings) = (given.Belief ?? given.Architecture.Setup.System, usual.Settings);
        if (given.Settings.Feedback is { IsNamed: false, Slope: null } && OutputSlopes.BendADrivenState(system)
            && usual with { Settings = settings with { Feedback = settings.Feedback with { Slope = true } } }
                is var through
            && Wins(through, Tie))
        {
            return through;
        }

        // Where the input is merely added, DFA's slope is the same for every example, so its mask never sees the
        // nonlinearity. Some such devices do better when driven much harder, and others worse.
        if (given.Settings is not { DriveSpread: null, MaskRate: null, TrainMask: true } || !HasConstantSlope(system))
        {
            return usual;
        }

        var driven = given.Settings with
        {
            DriveSpread = Rounding.ToTwoDigits(Harder * settings.DriveSpread!.Value),
            Feedback = settings.Feedback,
        };
        var harder = (given with { Settings = driven }).Resolved(workers, cancellation);
        return Wins(harder) ? harder : usual;
    }

    private static bool HasConstantSlope(DynamicalSystem system)
    {
        var values = system.States.Select(state => state.Change).Concat(system.Outputs.Select(output => output.Value));
        var slopes = new Derivatives([.. values.Select(value => new Seed(value, value.Graph.One, value.Shape.Size))]);
        var entries = Node.InOrder(values).FindAll(node => system.IsEntry(node.Symbol));
        return entries.Count > 0
            && !entries.Exists(entry => slopes[entry].Contains(symbol => symbol is StateSymbol or ControlSymbol));
    }

    // The NRMSE of held-out examples, or their cross-entropy, which is less a matter of luck than their accuracy.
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

            var outputs = job.Architecture.Schema.Outputs;
            var shares = heldOut.Labels is null ? [] : Scoring.Probabilities(trainer.TestScores, outputs);
            return heldOut.Labels?.Select((label, i) => -Math.Log(shares[(i * outputs) + label])).Average()
                ?? trainer.History[^1].TestScore;
        }
        catch (DivergedException)
        {
            return double.PositiveInfinity;
        }
    }
}
