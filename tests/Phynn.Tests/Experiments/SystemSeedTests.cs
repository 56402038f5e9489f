using Phynn.Equations;
using Phynn.Tests.Runs;

namespace Phynn.Tests.Experiments;

public sealed class SystemSeedTests
{
    private const string Drawn = """
        system.equations = "x[n+1] = tanh(W @ x + V @ x + b + y); y[n+1] = gain*y"
        system.input = "x"
        system.output = "x"
        parameters.W = { shape = [2, 2], spread = 0.5 }
        parameters.V = { shape = [2, 2], spread = 0.5, train = true }
        parameters.gain = { value = 0.5, spread = 0.1 }
        controls.b = { shape = 2 }
        states.y = { shape = 2, spread = 0.5 }
        model.W.spread = 1
        test.gain = 0.25
        time.end = 2
        training.epochs = 1
        data = { source = "spirals", train_limit = 32, test_limit = 8 }

        """;

    [Theory]
    [InlineData("seed", "9")]
    [InlineData("training.seed", "auto")]
    [InlineData("dfa.seed", "9")]
    [InlineData("method", "adjoint")]
    public void An_override_of_the_seed_draws_another_start_on_the_same_device(string key, string value)
    {
        var file = Experiment.Parse(Drawn + "training.seed = 3\ntraining.adjoint.seed = 4");

        var changed = file.With(key, value).With("epochs", 2);

        foreach (var experiment in new[] { changed, Experiment.Parse(changed.ToToml()) })
        {
            Assert.Equal("3", experiment.Setting("system.seed"));
            Assert.Equal(Fixed(file), Fixed(experiment));
            Assert.NotEqual(Start(file.Setup.System, "V"), Start(experiment.Setup.System, "V"));
        }
    }

    [Fact]
    public void The_system_seed_draws_every_fixed_value_and_no_trained_one()
    {
        var (usual, seeded) = (Experiment.Parse(Drawn), Experiment.Parse(Drawn).With("system.seed", 3));

        Assert.Equal(Fixed(Experiment.Parse(Drawn + "training.seed = 3")), Fixed(seeded));
        Assert.Empty(Fixed(usual).Intersect(Fixed(seeded)));
        Assert.Equal(Start(usual.Setup.System, "V"), Start(seeded.Setup.System, "V"));
        Assert.Equal((false, true), (usual.StatesDeviceSeed, seeded.StatesDeviceSeed));
    }

    [Fact]
    public void A_run_records_its_device_and_a_model_cannot_change_it()
    {
        using var folder = new TemporaryFolder();
        var experiment = Experiment.Parse(Drawn).With("seed", 5);

        experiment.Train(experiment.LoadData(), SmallRun.Options with { Folder = folder.Path });

        var model = Model.Load(folder.Path);
        Assert.Equal(Fixed(Experiment.Parse(Drawn)), Fixed(Experiment.Load(folder.Path)));
        Assert.Equal(Fixed(Experiment.Parse(Drawn)), Fixed(model.With("seed", 6).Experiment));
        Assert.Contains("cannot change", Assert.Throws<InputException>(() => model.With("system.seed", 1)).Message);
    }

    [Theory]
    [InlineData("optoelectronic", "system.seed=2", false)]
    [InlineData("optoelectronic", "u1.spread=0.1", false)]
    [InlineData("optoelectronic", "beta.spread=0", false)]
    [InlineData("optoelectronic", "beta.spread=0.1", true)]
    [InlineData("optoelectronic", "h.spread=0.1", true)]
    [InlineData("optoelectronic", "model.beta.spread=0.1", true)]
    [InlineData("optoelectronic", "test.beta.spread=0.1", true)]
    [InlineData("oscillators", "epochs=1", false)]
    [InlineData("oscillators", "W.train=false", true)]
    public void The_seed_is_written_just_when_a_fixed_value_is_random(string name, string change, bool isWritten)
    {
        var toml = Experiment.Load(name).With([Override.Parse(change)]).ToToml();

        Assert.Equal(isWritten, toml.Contains("\nseed = ", StringComparison.Ordinal));
    }

    [Fact]
    public void A_seed_that_does_more_or_less_than_it_says_gets_a_notice()
    {
        var file = Experiment.Parse(Drawn + "training.seed = 3");

        Assert.Matches(@"^experiment:14:.*seed = 3 under \[system\]", Assert.Single(file.With("seed", 4).Notices));
        Assert.Empty(file.With("system.seed", 3).Notices);
        Assert.Empty(Experiment.Parse(Drawn).With("seed", 4).Notices);
        Assert.Empty(Experiment.Parse("training.seed = 3").Notices);
        Assert.Contains("changes nothing", Assert.Single(Experiment.Parse("system.seed = 3").Notices));
    }

    private static IReadOnlyList<double> Start(DynamicalSystem system, string name) =>
        system.Parameters.Single(parameter => parameter.Name == name).Start;

    // The gain is a number, and so is folded into its equation.
    private static double Gain(DynamicalSystem system) =>
        Node.InOrder([system.StateNamed("y").Change]).Single(node => node.Op == Op.Constant).Value;

    private static double[] Fixed(Experiment experiment) =>
    [
        .. Start(experiment.Setup.System, "W"),
        .. Start(experiment.Belief!, "W"),
        .. experiment.Setup.System.StateNamed("y").Rest,
        Gain(experiment.Setup.System),
        Gain(experiment.TestSetup!.System),
    ];
}
