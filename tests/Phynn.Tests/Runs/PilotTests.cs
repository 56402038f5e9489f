using Phynn.Numerics;
using Phynn.Tests.Simulation.Probing;
using Phynn.Training;

namespace Phynn.Tests.Runs;

/// <summary>DFA's feedback is shaped to the device: by its response where that tells, and else by a trial.</summary>
public class PilotTests
{
    private static readonly Dataset Digits = Dataset.Load("digits");

    private static readonly TrainingOptions Quiet = new() { Threads = 1, Listener = new HeardNotices() };

    // An intensity that rests in the dark, and so is the same for a drive and for its negative.
    private static readonly Experiment Dark = Device.Of(
        "Z' = (-0.5 + 6.3*i - |Z|^2)*Z + 0.4*Z(t - 24) + u", "system.input=Z", "system.output=|Z|^2", "time.step=0.4",
        "time.input=24", "time.end=48", "training.epochs=8", "training.train_controls=false", "training.checks=false");

    [Fact]
    public void An_output_that_hides_the_sign_of_its_drive_is_learned_through_its_slope()
    {
        var (shaped, plain) = (Dark.Train(Digits, Quiet), Dark.With("feedback.slope", false).Train(Digits, Quiet));

        Assert.True(shaped.Model.Experiment.Training.Feedback.Slope);
        Assert.InRange(shaped.TestScore, 0.8, 1);
        Assert.InRange(plain.TestScore, 0, shaped.TestScore - 0.1);
    }

    [Fact]
    public void A_feedback_that_is_named_is_kept() =>
        Assert.Null(Dark.With("feedback.kind", "normal").With("epochs", 1).Train(Digits, Quiet)
            .Model.Experiment.Training.Feedback.Slope);

    [Fact]
    public void A_resumed_run_keeps_the_feedback_that_it_began_with()
    {
        using var folder = new TemporaryFolder();
        using var stop = new CancellationTokenSource();
        var (brief, kept) = (Dark.With("epochs", 2), Quiet with { Folder = folder.Path, Resume = true });
        var watcher = new SmallRun.Watcher(now => (now.Updates == 50 ? stop : null)?.Cancel());

        Assert.ThrowsAny<OperationCanceledException>(() => brief.Train(Digits, kept, watcher, stop.Token));

        Assert.Equal(brief.Train(Digits, Quiet).Model.Weights.Mask, brief.Train(Digits, kept).Model.Weights.Mask);
    }

    // The guides' fields are driven and read. The laser's phase is driven, and reaches its intensity by a detour.
    [Theory]
    [InlineData("waveguide-array", true)]
    [InlineData("lang-kobayashi", null)]
    public void A_trial_settles_the_slope_where_the_response_leaves_it_open(string device, bool? slope)
    {
        using var workers = new Workers(1);
        var job = Device.Example(device).With("epochs", 30).Job(Digits);

        Assert.Null(job.Resolved(workers).Settings.Feedback.Slope);
        Assert.Equal(slope, Pilot.Resolve(job, workers, default).Settings.Feedback.Slope);
    }

    [Fact]
    public void The_trial_does_not_see_the_test_examples()
    {
        var dim = Dark.With("controls.u", 0.3).With("epochs", 2);
        var few = Dataset.Load("digits", new DataOptions { TestLimit = 1 });

        Assert.Equal(dim.Train(Digits, Quiet).Model.Weights.Mask, dim.Train(few, Quiet).Model.Weights.Mask);
    }
}
