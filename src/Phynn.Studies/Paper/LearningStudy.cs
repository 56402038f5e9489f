using Phynn.Reports;
using Phynn.Studies.Sweeps;

namespace Phynn.Studies.Paper;

/// <summary>The state and the controls before and after training by DFA, and the learning curve.</summary>
internal sealed class LearningStudy : Study
{
    private static readonly Part Dfa = AccuracyStudy.MnistByDfa;
    private static readonly string[] Signals = ["r", "u1", "u2"];

    public override string Name => "learning";

    public override string Title => "Waveforms and learning curve";

    public override string Method => "DFA trains the mask, the controls and the readout on MNIST.";

    public override IReadOnlyList<Part> Parts => [Dfa];

    public override IEnumerable<Claim> Claims(Evidence evidence)
    {
        var point = evidence.Point(Dfa);
        yield return Reaches("Final accuracy", PublishedDfa, Accuracy(point));

        var changes = Signals.Select(signal => point.Over(result => Change(result.Waveforms, signal)).Mean).ToList();
        yield return new Claim(
            "Change of r, u1 and u2 (rms)",
            "all three change",
            string.Join(", ", changes.Select(change => Digits.Of(change, "F2"))),
            "each over 0.05",
            changes.All(change => change > 0.05));
    }

    public override IEnumerable<Figure> Figures(Evidence evidence)
    {
        var point = evidence.Point(Dfa);
        var first = point.Finished.FirstOrDefault(result => result.Waveforms is not null);
        if (first?.Waveforms is not { } waveforms)
        {
            yield break;
        }

        var time = new Axis("Time " + Label.Symbol("t"), "s");
        yield return new Figure(
            "Waveforms",
            "The state for the first test image, and the two controls, before and after training with the first seed.",
            [
                .. Signals.Select(signal => new Plot(time, new Axis(Label.Symbol(signal)))
                {
                    Height = 90,
                    Series =
                    {
                        Trace(signal == "r" ? "Before" : "", waveforms.Before[signal], waveforms.Step, colour: 1),
                        Trace(signal == "r" ? "After" : "", waveforms.After[signal], waveforms.Step, colour: 0),
                    },
                }),
            ]);

        var alone = new SweepPoint([point.Runs.First(run => ReferenceEquals(run.Result, first))]);
        var curves = new Plot(Positions.Epochs, AccuracyAxis)
        {
            Series = { LearningCurve("Mean", point), LearningCurve("One run", alone) },
            References = { Reference.Horizontal(PublishedDfa, "Published") },
        };
        yield return new Figure("Learning curve", MeanAndSpread, curves);
    }

    private static Series Trace(string name, float[] values, double step, int colour) =>
        new(name, [.. values.Select((_, k) => k * step)], [.. values]) { Style = SeriesStyle.Line, Colour = colour };

    private static double? Change(WaveformSample? waveforms, string signal) => waveforms is null
        ? null
        : Math.Sqrt(waveforms.Before[signal].Zip(waveforms.After[signal], (a, b) => Math.Pow(a - b, 2)).Average());
}
