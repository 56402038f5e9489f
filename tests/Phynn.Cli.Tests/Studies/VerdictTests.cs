using System.Globalization;
using Phynn.Analysis;
using Phynn.Studies.Paper;
using Phynn.Studies.Sweeps;
using Phynn.Training;

namespace Phynn.Cli.Tests.Studies;

/// <summary>The studies judge invented results, some as the paper describes them and some not.</summary>
public sealed class VerdictTests : IDisposable
{
    private static readonly ReproductionPlan Full = new(Quick: false, Seeds: null, []);
    private static readonly Dictionary<string, string> Nothing = [];

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(0, 3136, 0.29337e-6, 5, 4e-4)]
    [InlineData(1, 3136, 0.29337e-6, 5, 4e-4)]
    [InlineData(2, 3072, 0.74870e-6, 2, 1e-4)]
    public void The_table_has_the_published_grid_and_protocol(
        int column, int steps, double step, int seeds, double maskRate)
    {
        var rows = Full.Plan(new AccuracyStudy().Parts[column], Nothing).Rows;

        Assert.Equal(
            3 * seeds, rows.Select(row => (row.Trial.Experiment.Training.Method, row.Seed)).Distinct().Count());
        Assert.All(rows.Select(row => row.Trial.Experiment), experiment =>
        {
            var (grid, training) = (experiment.Setup.Grid, experiment.Training);
            Assert.Equal((steps, 3 * steps, steps), (grid.InputSteps, grid.EndSteps, grid.ReadoutSteps));
            Near.Equal(step, grid.Step, 1e-11);
            Assert.Equal(
                (50, 100, maskRate, 1e-3), (training.Epochs, training.Batch, training.MaskRate, training.ControlRate));
            Assert.Equal(
                (ScheduleKind.Constant, 0.0, 0.0), (training.Schedule, training.WeightDecay, training.LabelSmoothing));
        });
    }

    [Theory]
    [InlineData("additive", 2)]
    [InlineData("surrogates", 4)]
    [InlineData("feedback", 2)]
    [InlineData("terms", 5)]
    [InlineData("learning", 1)]
    public void Published_numbers_are_judged_by_the_published_protocol_alone(string name, int points)
    {
        var study = Study.All.Single(study => study.Name == name);
        var rows = study.Parts.Where(part => part.IsPublished).SelectMany(part => Full.Plan(part, Nothing).Rows);

        var evidence = Judge(study, (part, _) => Scored(part.IsPublished ? 0.98 : 0.1));

        Assert.Equal(points, rows.Count(row => row.Seed == 1));
        Assert.All(rows.Select(row => row.Trial.Experiment), experiment => Assert.Equal(
            (3136, 50, 100, 4e-4, 1e-3, ScheduleKind.Constant),
            (experiment.Setup.Grid.InputSteps, experiment.Training.Epochs, experiment.Training.Batch,
                experiment.Training.MaskRate, experiment.Training.ControlRate, experiment.Training.Schedule)));
        var numbers = evidence.Claims.Where(judged => judged.Claim.Published.StartsWith('0')).ToList();
        Assert.NotEmpty(numbers);
        Assert.All(numbers, judged => Assert.Equal("0.9800", judged.Claim.Ours));
    }

    [Fact]
    public void An_accuracy_far_above_the_published_one_is_higher_and_holds()
    {
        var evidence = Judge(new SurrogatesStudy(), (_, _) => Scored(0.975));

        Assert.Equal(
            ["reproduced", "reproduced", "reproduced", "higher"],
            evidence.Claims.Select(claim => StudyReport.Words(claim.Verdict)));
        Assert.Equal((4, Verdict.Reproduced), (evidence.Holding, evidence.Verdict));
    }

    [Fact]
    public void The_correlation_is_judged_by_the_papers_definition()
    {
        var evidence = Judge(new NoiseStudy(), (_, row) => Scored(0.99) with
        {
            Correlations = row.Values[1] == "dfa" ? new(Pearson: 0.1, Published: 0.9) : new(0.9, 0.1),
        });

        Assert.Equal([Verdict.Reproduced, Verdict.Reproduced], evidence.Claims.Take(2..4).Select(c => c.Verdict));
    }

    [Fact]
    public void A_run_keeps_its_identity_when_its_data_move()
    {
        var part = new AccuracyStudy().Parts[0];
        var moved = Full.Plan(part, new Dictionary<string, string> { ["mnist"] = folder.Path });

        Assert.Equal(folder.Path, moved.Trials[0].Experiment.DataSource);
        Assert.Equal(Full.Plan(part, Nothing).Trials.Select(trial => trial.Id), moved.Trials.Select(trial => trial.Id));
    }

    [Fact]
    public void Each_cell_of_the_table_is_judged_once_its_seeds_are_in()
    {
        var evidence = Judge(new AccuracyStudy(), (part, row) => (part.Data, row.Values[0], row.Seed) switch
        {
            ("mnist", "dfa", _) => Scored(0.968),
            ("mnist", "adjoint", _) => Scored(0.9719),
            ("mnist", "elm", < 4) => Scored(0.99),
            ("fashion-mnist", "dfa", _) => Scored(0.8561),
            ("fashion-mnist", "adjoint", 0) => new TrialResult(TrialStatus.Diverged),
            ("fashion-mnist", "adjoint", _) => Scored(0.99),
            _ => null,
        });

        Assert.Equal(
            [Verdict.Reproduced, Verdict.NotReproduced, Verdict.Unfinished, Verdict.Reproduced, Verdict.NotReproduced],
            evidence.Claims.Take(5).Select(claim => claim.Verdict));
        Assert.Equal(Verdict.Unfinished, evidence.Verdict);
    }

    [Theory]
    [InlineData(0.19, 0.21, "reproduced", "not reproduced")]
    [InlineData(0.21, 0.19, "not reproduced", "reproduced")]
    [InlineData(null, 0.19, "–", "reproduced")]
    public void Each_cost_is_judged_by_its_own_slopes_and_not_by_the_times(
        double? inNumpy, double compiled, params string[] verdicts)
    {
        var evidence = Judge(new CostStudy(), (_, row) => new TrialResult(TrialStatus.Done)
        {
            NumpySeconds = 5 + (Number(row, 0) * (row.Values[1] == "dfa" ? inNumpy : 1)),
            Cost = new RuleCost(5 + (Number(row, 0) * (row.Values[1] == "dfa" ? compiled : 1)), 9 * Number(row, 0)),
        });

        Assert.Equal(verdicts, evidence.Claims.Take(2).Select(claim => StudyReport.Words(claim.Verdict)));
    }

    [Theory]
    [InlineData(0.004, "reproduced")]
    [InlineData(0.006, "partly reproduced")]
    public void Mismatch_is_judged_by_the_last_five_epochs(double loss, string verdict)
    {
        var evidence = Judge(new MismatchStudy(), (_, row) => row.Values is ["3*tau_L", "dfa"]
            ? Scored(0.1, 0.97 - (5 * loss), 0.97, 0.97, 0.97, 0.97)
            : Scored(0.97));

        Assert.Equal(verdict, StudyReport.Words(evidence.Verdict));
    }

    [Fact]
    public void Results_that_show_no_difference_do_not_reproduce_one()
    {
        Study[] studies = [new NoiseStudy(), new FeedbackStudy(), new DepthStudy(), new LearningStudy()];
        foreach (var study in studies)
        {
            var alike = Scored(0.99) with { Correlations = new(1, 1) };
            Assert.Equal(Verdict.PartlyReproduced, Judge(study, (_, _) => alike).Verdict);
        }
    }

    [Fact]
    public void Only_less_noise_than_in_training_must_keep_the_accuracy()
    {
        Verdict Shifted(Func<double, double, bool> falls) =>
            Judge(new NoiseShiftStudy(), (_, row) => Scored(falls(Number(row, 0), Number(row, 1)) ? 0.5 : 0.96))
                .Verdict;

        Assert.Equal(Verdict.Reproduced, Shifted((trained, tested) => tested > trained));
        Assert.Equal(Verdict.NotReproduced, Shifted((_, tested) => tested == 0));
    }

    private static double Number(SweepRow row, int key) =>
        double.Parse(row.Values[key].Split(' ')[0], CultureInfo.InvariantCulture);

    private static TrialResult Scored(params double[] scores) => new(TrialStatus.Done)
    {
        History = [.. scores.Select((score, i) => new EpochResult(i + 1, 1, 1, score, null, score, null, null))],
    };

    private Evidence Judge(Study study, Func<Part, SweepRow, TrialResult?> invent)
    {
        var store = new TrialStore(folder.Path);
        var results = new Dictionary<string, SweepResult>();
        foreach (var part in study.Parts)
        {
            var sweep = (study is AccuracyStudy ? Full : Full with { Seeds = 1 }).Plan(part, Nothing);
            foreach (var row in sweep.Rows)
            {
                if (invent(part, row) is { } result)
                {
                    store.Write(row.Trial.Id, result);
                }
            }

            results[part.Name] = new SweepResult(sweep, store, Nothing);
        }

        return new Evidence(study, results, quick: false);
    }
}
