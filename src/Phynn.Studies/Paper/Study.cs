using Phynn.Reports;
using Phynn.Studies.Sweeps;

namespace Phynn.Studies.Paper;

/// <summary>One of the paper's results: the sweeps that test it, and how they are judged.</summary>
internal abstract class Study
{
    /// <summary>How far below a published accuracy on MNIST ours may lie and still reproduce it.</summary>
    protected const double Tolerance = 0.005;

    protected const double PublishedDfa = 0.973;

    protected const string MeanAndSpread = "The mean over seeds, with one standard deviation either side.";

    /// <summary>The studies, in the order of the report.</summary>
    public static IReadOnlyList<Study> All { get; } =
    [
        new AccuracyStudy(),
        new LearningStudy(),
        new AlignmentStudy(),
        new CostStudy(),
        new NoiseStudy(),
        new NoiseShiftStudy(),
        new MismatchStudy(),
        new FeedbackStudy(),
        new TermsStudy(),
        new SurrogatesStudy(),
        new AdditiveStudy(),
        new DepthStudy(),
        new BenchConstantsStudy(),
        new ExperimentStudy(),
    ];

    /// <summary>Its name on the command line.</summary>
    public abstract string Name { get; }

    public abstract string Title { get; }

    /// <summary>What is done, in a sentence or two.</summary>
    public abstract string Method { get; }

    public abstract IReadOnlyList<Part> Parts { get; }

    protected static Axis AccuracyAxis => new("Test accuracy");

    /// <summary>What the paper says, beside what the runs show. Runs that are missing give NaN.</summary>
    public abstract IEnumerable<Claim> Claims(Evidence evidence);

    public abstract IEnumerable<Figure> Figures(Evidence evidence);

    /// <summary>The test accuracy after the last epoch. A run that diverged counts as zero.</summary>
    protected static Scores Accuracy(SweepPoint point) => point.Over(result => result.Last?.TestScore ?? 0);

    /// <summary>The mean of the last five epochs, which the paper gives for noise and mismatch.</summary>
    protected static Scores LateAccuracy(SweepPoint point) =>
        point.Over(result => result.History.TakeLast(5).Select(epoch => epoch.TestScore).DefaultIfEmpty().Average());

    /// <summary>The claim that we reach a published accuracy. Three tolerances above it, ours is higher.</summary>
    protected static Claim Reaches(string subject, double published, Scores ours, double tolerance = Tolerance) => new(
        subject,
        Digits.Of(published),
        ours.ToString(),
        $"at most {Digits.Of(tolerance)} below",
        ours.Mean >= published - tolerance - 1e-9)
    {
        IsHigher = ours.Mean > published + (3 * tolerance),
    };

    protected static Series LearningCurve(Label name, SweepPoint point) =>
        Positions.ByEpoch(name, point.Curve(epoch => epoch.TestScore));

    /// <summary>Our scores by category, with the published ones as open markers.</summary>
    protected static Plot Beside(Label title, string[] categories, IEnumerable<Scores> ours, double[] published)
    {
        double[] places = [.. Enumerable.Range(0, categories.Length)];
        return new Plot(new Axis(title) { Categories = categories }, AccuracyAxis)
        {
            Series =
            {
                Positions.Through("Ours", [.. places.Select(x => x - 0.1)], ours) with { Style = SeriesStyle.Points },
                new Series("Published", [.. places.Select(x => x + 0.1)], published)
                {
                    Style = SeriesStyle.Points,
                    Dashed = true,
                },
            },
        };
    }
}
