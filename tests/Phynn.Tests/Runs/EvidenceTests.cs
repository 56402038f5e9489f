namespace Phynn.Tests.Runs;

public sealed class EvidenceTests
{
    private static readonly Dataset Digits = Dataset.Load("digits");

    private static readonly Experiment Loop = Experiment.Load().With("time.step", "tau_D/48").With("epochs", 2);

    private static TrainingOptions Quiet => new() { Threads = 1, Listener = new Heard() };

    [Fact]
    public void A_good_run_beats_the_baseline_and_gets_no_notice()
    {
        var result = Experiment.Load().With("method", "adjoint").With("epochs", 15).Train(Digits, Quiet);

        // Logistic regression gets about 0.96 on these digits.
        Assert.InRange(result.BaselineScore!.Value, 0.95, 0.975);
        Assert.Equal(result.Model.Evaluate(Digits, new() { Refine = 4 }), result.RefinedScore!.Value, 1e-12);
        Assert.Empty(result.Notices);
    }

    [Fact]
    public void The_baseline_ignores_the_device_s_recipe_and_the_threads()
    {
        var idle = Loop.With("readout_rate", 0).With("seed", 3).Train(Digits, Quiet with { Threads = 2 });

        Assert.Equal(Loop.Train(Digits, Quiet).BaselineScore, idle.BaselineScore);
        Assert.Contains(idle.Notices, notice => notice.Contains("near chance", StringComparison.Ordinal));
    }

    // y = 100 + a + 1000·(b − a) + noise. Only the difference of two nearly equal features tells its second part.
    [Theory]
    [InlineData(2, 0.001)]
    [InlineData(500, 1)]
    public void A_linear_regression_leaves_only_the_noise(int features, double difference)
    {
        var random = new Random(1);
        double Unit() => Math.Sqrt(3) * ((2 * random.NextDouble()) - 1);
        var (inputs, targets) = (new float[2400, features], new float[2400]);
        for (var i = 0; i < targets.Length; i++)
        {
            var (a, gap) = (Unit(), Unit());
            (inputs[i, 0], inputs[i, 1]) = ((float)a, (float)(a + (difference * gap)));
            targets[i] = (float)(100 + a + gap + (0.5 * Unit()));
        }

        var result = Loop.With("epochs", 1).Train(Dataset.FromArrays(inputs, targets), Quiet);

        Near.Equal(0.5 / Math.Sqrt(2.25), result.BaselineScore!.Value, 0.03);
        Assert.Contains(result.Notices, notice => notice.Contains("no better", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("u", true)]
    [InlineData("sin(20*u)", false)]
    public void Only_a_linear_device_is_called_linear(string force, bool isLinear)
    {
        var notices = Driven($"x' = -x + {force} + 0.001*xi").Train(Digits, Quiet).Notices;

        Assert.Equal(isLinear, notices.Any(notice => notice.Contains("responds linearly", StringComparison.Ordinal)));
    }

    [Fact]
    public void A_score_that_the_step_s_error_earned_is_said_to_rely_on_the_grid()
    {
        // The midpoint rule multiplies x by 1 − 2 + 2²/2 = 1 in each step, so it keeps what really decays at once.
        var result = Experiment.Parse("""
            system.equations = "x' = -200*sin(x/100)"
            states.x.shape = 30
            time = { step = 1, end = 30, readout = "final", substeps = 1 }
            training = { method = "adjoint", epochs = 4 }
            """).Train(Digits, Quiet);

        Assert.True(result.TestScore > 0.8 && result.RefinedScore < 0.3, $"{result.TestScore} {result.RefinedScore}");
        Assert.Contains(result.Notices, notice => notice.Contains("time.substeps", StringComparison.Ordinal));
    }

    [Fact]
    public void A_model_that_diverges_on_the_finer_step_is_kept_and_told_of()
    {
        // x = tan t ends at π/2, which three long steps pass unawares.
        var result = Driven("x' = -x + u + y/1e4\ny' = 1 + y^2").With("time.input", 3).Train(Digits, Quiet);

        Assert.Equal(double.NaN, result.RefinedScore);
        Assert.Contains(result.Notices, notice => notice.Contains("the model diverges", StringComparison.Ordinal));
    }

    [Fact]
    public void Other_noise_alone_is_not_blamed_on_the_grid()
    {
        var result = Driven("x' = -x + u + 0.3*xi").Train(Digits, Quiet);

        Assert.NotEqual(result.TestScore, result.RefinedScore);
        Assert.DoesNotContain(result.Notices, notice => notice.Contains("grid", StringComparison.Ordinal));
    }

    [Fact]
    public void A_map_has_a_baseline_and_no_finer_step()
    {
        var result = Driven("x[n+1] = tanh(0.5*x + u)").With("time.substeps", "auto").Train(Digits, Quiet);

        Assert.NotNull(result.BaselineScore);
        Assert.Null(result.RefinedScore);
    }

    [Fact]
    public void Skipping_the_checks_changes_no_byte_of_the_model_and_does_not_stop_a_resume()
    {
        using var folder = new TemporaryFolder();
        var skipped = Loop.With("checks", false).Train(Digits, Quiet with { Folder = folder["a"] });
        Loop.Train(Digits, Quiet with { Folder = folder["b"] });

        Assert.Equal((null, null), (skipped.BaselineScore, skipped.RefinedScore));
        Assert.Empty(skipped.Notices);
        Assert.Equal(File.ReadAllBytes(folder["a/model.npz"]), File.ReadAllBytes(folder["b/model.npz"]));
        Assert.NotNull(Loop.Train(Digits, Quiet with { Folder = folder["a"], Resume = true }).BaselineScore);
    }

    [Fact]
    public void Training_refuses_an_output_that_the_input_cannot_reach()
    {
        var deaf = Driven("y' = -y + u\nx' = 1 - x + 0*y");

        var refusal = Assert.Throws<InputException>(() => deaf.Train(Digits, Quiet));

        Assert.Contains("'u' reaches only 'y'", refusal.Message, StringComparison.Ordinal);
    }

    private static Experiment Driven(string equations) => Experiment.Parse($$""""
        controls.u = 0
        time = { step = 1, input = 40, substeps = 1 }
        training = { method = "adjoint", epochs = 4 }
        [system]
        equations = """{{equations}}"""
        input = "u"
        output = "x"
        """");
}
