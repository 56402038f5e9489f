using System.Globalization;
using System.Text.RegularExpressions;

namespace Phynn.Tests.Runs;

public sealed class ResponseCheckTests
{
    private const string Lorenz = "x' = 10*(y - x) + u\ny' = x*(28 - z) - y\nz' = x*y - 8/3*z";

    private readonly Heard heard = [];
    private readonly List<string> sections = [];

    [Theory]
    [InlineData("y' = -y + u\nx' = 1 - x", "'u' reaches only 'y'")]
    [InlineData("x' = -x + u*x", "a state that rests at zero")]
    [InlineData("x' = -x + max(u - 1, 0)", "Raise training.drive_spread")]
    public void An_output_that_ignores_its_input_fails_after_the_listing(string equations, string cause)
    {
        var refusal = Assert.Throws<InputException>(() => Check(Driven(equations).With("drive_spread", 0.1)));

        Assert.Contains(cause, refusal.Message, StringComparison.Ordinal);
        Assert.StartsWith("Equations", sections[0], StringComparison.Ordinal);
    }

    [Fact]
    public void A_response_that_is_gone_before_it_is_read_fails()
    {
        var late = Driven("x' = -x + u").With("time.end", 50).With("time.readout", "final");

        var refusal = Assert.Throws<InputException>(() => Check(late));

        Assert.Contains("died away", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_trained_gain_that_starts_at_zero_does_not_fail() =>
        Assert.True(Check(Driven("x' = -x + v*u").With("controls.v.value", 0)).Forgets);

    [Theory]
    [InlineData("x' = -x + tanh(u)", true)]
    [InlineData("x' = -x/500 + u", true)]
    [InlineData("x' = u", false)]
    [InlineData("x' = x - x^3 + u", false)]
    [InlineData("x'' = (1 - x^2)*x' - x + u", false)]
    [InlineData("x'' = -sin(x) + 10*u", false)]
    public void Only_a_device_that_keeps_its_response_is_said_never_to_forget(string equations, bool forgets)
    {
        var result = Check(Driven(equations).With("drive_spread", 0.1));

        Assert.Equal((forgets, false), (result.Forgets, result.IsChaotic));
        Assert.Equal(!forgets, heard.Exists(notice => notice.Contains("never forgets", StringComparison.Ordinal)));
        Assert.DoesNotContain(heard, notice => notice.Contains("Chaos", StringComparison.Ordinal));
    }

    [Fact]
    public void Lorenz_s_system_is_chaotic_with_the_exponent_0_906()
    {
        Assert.True(Check(Driven(Lorenz).With("time.step", 0.01).With("drive_spread", 0.1)).IsChaotic);

        var tenfold = Regex.Match(heard[^1] + heard[0], @"chaotic: .* in about ([\d.]+),").Groups[1].Value;
        Near.Equal(Math.Log(10) / 0.906, double.Parse(tenfold, CultureInfo.InvariantCulture), 0.5);
    }

    [Fact]
    public void Chaos_is_seen_though_the_drive_is_too_faint_to_tell_twins_apart() => Assert.True(Check(
        Driven(Lorenz).With("time.step", 0.01).With("states.x", 1).With("system.operating_point", true)
            .With("drive_spread", 3e-5)).IsChaotic);

    [Fact]
    public void A_run_at_chance_is_told_that_its_output_never_moves()
    {
        Driven("x' = -x + u\ny' = -y + u").With("system.output", "x - y").With("epochs", 1)
            .Train(SmallRun.Data, SmallRun.Options with { Listener = heard });

        Assert.Contains(heard, notice => notice.Contains("near chance") && notice.Contains("the same samples"));
    }

    [Fact]
    public void A_run_whose_loss_rises_is_told_so()
    {
        Driven("x' = -x + sin(u)").With("epochs", 6).With("readout_rate", 30).With("warmup", 1)
            .With("schedule", "constant").Train(SmallRun.Data, SmallRun.Options with { Listener = heard });

        Assert.Contains(heard, notice => notice.StartsWith("the training loss rose", StringComparison.Ordinal));
    }

    [Fact]
    public void An_initial_state_is_not_meant_to_be_forgotten()
    {
        var result = Check(Experiment.Parse("system.equations = \"x' = x - x^3\"\ntime = { step = 0.05, end = 2 }"));

        Assert.False(result.Forgets);
        Assert.Empty(heard);
    }

    private static Experiment Driven(string equations) => Experiment.Parse($$""""
        controls.u = 0
        time = { step = 0.05, input = 10 }
        [system]
        equations = """{{equations}}"""
        input = "u"
        output = "x"
        """");

    private CheckResult Check(Experiment experiment) =>
        experiment.Check(new() { Data = SmallRun.Data, Threads = 1, Listener = heard, Print = sections.Add });
}
