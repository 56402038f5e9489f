namespace Phynn.Tests.Runs;

public sealed class WarmStartTests
{
    private static readonly Experiment Coupled = Experiment.Parse("""
        system.equations = "x[n+1] = tanh(W @ x + b + c)"
        parameters.W = [[1, 0], [0, 1]]
        controls.b = { shape = 2 }
        controls.c = { value = 0.25, train = false }
        time.end = 2
        training.epochs = 1
        data = { source = "spirals", train_limit = 200, test_limit = 100 }
        """);

    private static readonly Dataset Data = Coupled.LoadData();

    [Fact]
    public void A_fixed_array_and_a_fixed_control_are_what_the_new_experiment_declares()
    {
        var further = Train(Coupled.With("W", "[[0, 5], [5, 0]]").With("c", 0.5), Train(Coupled).Model);

        Assert.Equal([0, 5, 5, 0], further.Model.Parameters["W"].ToArray());
        Assert.Equal([0.5f, 0.5f], further.Model.Controls["c"].ToArray());
        Assert.Contains(further.Notices, notice => notice.StartsWith("'W' takes", StringComparison.Ordinal));
    }

    [Fact]
    public void An_array_that_is_no_longer_trained_keeps_its_trained_elements_and_the_run_says_so()
    {
        var trained = Train(Coupled.With("W.train", true)).Model;

        var frozen = Train(Coupled, trained).Model;
        var again = Train(frozen.Experiment, frozen).Model;

        Assert.NotEqual([1, 0, 0, 1], trained.Parameters["W"].ToArray());
        Assert.Equal(trained.Parameters["W"].ToArray(), again.Parameters["W"].ToArray());
        var repeated = Train(Experiment.Parse(frozen.Experiment.ToToml())).Model;
        Assert.Equal(trained.Parameters["W"].ToArray(), repeated.Parameters["W"].ToArray());
    }

    [Theory]
    [InlineData("seed=0")]
    [InlineData("seed=1")]
    public void Training_further_keeps_the_device_that_a_released_run_drew(string seed)
    {
        var released = Model.Load(Repository.PathOf("tests/Phynn.Tests/Released/Format1/drawn"));
        var toml = Repository.Read("tests/Phynn.Tests/Released/Format1/sources/drawn.toml").Replace("seed = 3\n", "");
        var still = Experiment.Parse(toml).With(new[] { seed, "method=elm", "readout_rate=0" }.Select(Override.Parse));

        var further = Train(still, released).Model;

        Near.Equal(released.Predict([0.3f, -0.2f]).Select(p => (double)p), further.Predict([0.3f, -0.2f]), 1e-6);
    }

    [Theory]
    [InlineData("method=dfa")]
    [InlineData("method=elm")]
    [InlineData("train_controls=false")]
    public void Carried_controls_are_clipped_to_the_new_bounds_with_a_notice(string option)
    {
        var wide = Train(Coupled.With("b", 2)).Model;

        var tight = Train(Coupled.With("b.min", -0.5).With("b.max", 0.5).With([Override.Parse(option)]), wide);

        Assert.All(tight.Model.Controls["b"].ToArray(), value => Assert.InRange(value, 0.3, 0.5));
        Assert.Contains(tight.Notices, notice => notice.Contains("above its max of 0.5", StringComparison.Ordinal));
    }

    [Fact]
    public void A_run_is_not_resumed_from_another_model_than_it_started_from()
    {
        using var folder = new TemporaryFolder();
        var options = SmallRun.Options with { Folder = folder.Path, Resume = true, Start = Train(Coupled).Model };
        Coupled.Train(Data, options);

        var other = options with { Start = Train(Coupled.With("seed", 1)).Model };

        Assert.Contains("another model", Assert.Throws<InputException>(() => Coupled.Train(Data, other)).Message);
    }

    private static TrainingResult Train(Experiment experiment, Model? start = null) =>
        experiment.Train(Data, SmallRun.Options with { Start = start, Listener = new Heard() });
}
