namespace Phynn.Tests.Runs;

public sealed class LeakTests
{
    private static readonly Experiment Quick = Experiment.Parse("""
        time.step = "tau_D/8"
        training = { method = "elm", epochs = 1, checks = false }
        data.source = "spirals"
        """);

    private static readonly Model Trained = Quick.Train(Quick.LoadData(), SmallRun.Options).Model;

    [Theory]
    [InlineData("split_seed=1")]
    [InlineData("test_fraction=0.5")]
    public void Every_way_to_score_a_new_split_says_how_many_examples_were_trained_on(string change)
    {
        Override[] split = [Override.Parse(change)];
        var (own, other) = (Quick.LoadData(), Quick.With(split).LoadData());
        static IEnumerable<(float, float)> Points(Phynn.Data.Examples part) =>
            Enumerable.Range(0, part.Count).Select(i => (part.Floats(i)[0], part.Floats(i)[1]));
        var leaked = Points(other.Test).Intersect(Points(own.Train)).Count();
        Action<IListener>[] ways =
        [
            heard => Trained.With(split).EvaluateData(new() { Listener = heard }),
            heard => Trained.With(split).With("data.source", "spirals").PredictData(new() { Listener = heard }),
            heard => Trained.Evaluate(other, new() { Listener = heard }),
            heard => Quick.Train(other, SmallRun.Options with { Start = Trained, Listener = heard }),
        ];

        Assert.InRange(leaked, 200, 1000);
        Assert.All(ways, way =>
        {
            var heard = new Heard();
            way(heard);
            Assert.Matches($@"trained on .*\b{leaked} of (the )?{other.Test.Count}\b", Assert.Single(heard));
        });
    }

    [Theory]
    [InlineData("split_seed=0")]
    [InlineData("test_limit=50")]
    [InlineData("data.source=spirals")]
    public void The_models_own_test_examples_raise_no_alarm(string change)
    {
        var heard = new Heard();

        var answers = Trained.With([Override.Parse(change)]).EvaluateData(new() { Listener = heard });

        Assert.InRange(answers.Count, 50, 400);
        Assert.Empty(heard);
    }

    [Fact]
    public void A_model_that_was_trained_further_remembers_the_examples_of_its_start()
    {
        using var folder = new TemporaryFolder();
        var (other, heard) = (Quick.With("split_seed", 1), new Heard());
        other.Train(
            other.LoadData(), SmallRun.Options with { Start = Trained, Folder = folder.Path, Listener = heard });

        Model.Load(folder.Path).EvaluateData(new() { Listener = heard });

        Assert.Equal([heard[0], heard[0]], heard);
    }

    [Fact]
    public void Training_rows_are_found_in_any_file_and_in_any_order()
    {
        using var folder = new TemporaryFolder();
        string[] rows = [.. Enumerable.Range(0, 50).Select(i => $"{i * 7 % 50},{i * i},{"ab"[i % 2]}")];
        var all = folder.Write("all.csv", string.Join('\n', rows.Prepend("x,y,label")));
        var reversed = folder.Write("reversed.csv", string.Join('\n', rows.Append("x,y,label").Reverse()));
        var (experiment, heard) = (Quick.With("data.source", all), new Heard());
        var model = experiment.Train(experiment.LoadData(), SmallRun.Options).Model;

        model.With("data.source", reversed).EvaluateData(new() { Listener = heard });

        Assert.Contains(heard, notice => notice.Contains("(40 of 50)", StringComparison.Ordinal));
        Assert.Contains(
            Dataset.Load(all, new() { Test = reversed }).Notices,
            notice => notice.Contains("50 of the 50 test", StringComparison.Ordinal));
        Assert.Throws<InputException>(() => model.Save(all));
    }
}
