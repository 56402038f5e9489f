using Phynn.Equations;
using Phynn.Experiments;

namespace Phynn.Tests.Experiments;

/// <summary>Experiment files whose equations and names are as a paper prints them.</summary>
public class PrintedFileTests
{
    private const string Resonator = """"
        [system]
        equations = """
        # τ = "no key here"
        τ²*x″ + τ*dx/dt + x + integral(x)/τ/10 = β*|E|^2
        τ*E' = (i*Δ₁ - 1)*E + φ*m/(1 m)
        """
        input = "φ"
        output = ["E", "x'"]

        [controls]
        φ = { value = 1, max = 2 }

        [states]
        x' = "2 kHz"

        [time]
        input = "8*τ"
        end = "4*τ"
        step = "τ/2"

        [parameters]
        τ = "2 µs"  # it's short
        m = "1 m"
        Δ₁.value = 0.5

        [parameters.β]
        value = 3
        train = true
        """";

    [Fact]
    public void Greek_names_and_primes_need_no_quotes_and_are_written_with_them()
    {
        var experiment = Experiment.Parse(Resonator).With([Override.Parse("β=4"), Override.Parse("x'=3 kHz")]);

        var written = TomlWriter.Write(experiment.Settings);

        Assert.Equal(written, new BareKeys(written).Text);
        var system = Experiment.Parse(written).Setup.System;
        Assert.Equal(("β", 4.0), (system.Parameters[0].Name, system.Parameters[0].Start[0]));
        Assert.Equal([3000], system.StateNamed("x'").Rest);
    }

    [Theory]
    [InlineData("[parameters]\nτ = '1 + q'", ":2:10: unknown name 'q'")]
    [InlineData("parameters = { α = 1, τ = '1 + q' }", ":1:32: unknown name 'q'")]
    [InlineData("[parameters]\nτ = 2 ns", "as τ = \"2 ns\"")]
    public void A_fault_after_a_Greek_key_has_the_column_that_the_user_sees(string parameters, string message)
    {
        var text = $"{parameters}\n[system]\nequations = \"r' = -r/τ\"";

        Assert.Contains(message, Assert.Throws<InputException>(() => Experiment.Parse(text).Validate()).Message);
    }

    [Theory]
    [InlineData("m*x'' + k*x = 0", "x", true)]
    [InlineData("m*d²x/dt² = 0", "x'", true)]
    [InlineData("x + tau*dx(t)/dt = 0", "x", true)]
    [InlineData("a = 1; x [n + 1] = a", "x", true)]
    [InlineData("x' = 0", "x'", false)]
    [InlineData("ax' = x # x'", "x", false)]
    public void A_state_is_known_by_its_derivative_anywhere(string equations, string name, bool isState) =>
        Assert.Equal(isState, Mentions.IsState(equations, name));

    [Fact]
    public void A_changed_value_keeps_a_unit_that_has_the_name_of_its_parameter()
    {
        var tested = Experiment.Parse(Resonator + "\n[test]\nm = \"2*m + 1 m\"").TestSetup!.System;

        Near.Equal(3 / 2e-6, Evaluate(tested.StateNamed("E.re").Change), 1e-6);
        static double Evaluate(Node node) => Equations.Evaluate.At(node, leaf => leaf is ControlSymbol ? 1 : 0);
    }

    [Theory]
    [InlineData("dfa", "τ = '3 us'")]
    [InlineData("dfa", "equations = \"τ*E' = φ - E; τ*x' = β*real(E) - x\"")]
    [InlineData("adjoint", "Δ₁ = 0.1")]
    public void A_belief_trains_the_lowered_device(string method, string belief)
    {
        var experiment = Experiment.Parse($"{Resonator}\n[model]\n{belief}").With("method", method).With("epochs", 1);

        var result = experiment.With("x'", 0).Train(Dataset.Load("digits"), new TrainingOptions { Threads = 1 });

        Assert.NotEqual(3, result.Model.Weights.Parameters["β"][0]);
    }

    [Fact]
    public void The_listing_shows_the_lowered_equations()
    {
        var system = new TestSystem("x'' = -integral(x); i*E' = x*E") { Input = "x", Output = "x" };

        var lines = new SystemListing(SystemBinder.Bind(system.Text, 0, symbolic: true)).Equations();

        Assert.Equal(
            "dx/dt = x'; dx'/dt = -integral(x); dE.re/dt = x*E.im; dE.im/dt = -x*E.re; d(integral(x))/dt = x",
            string.Join("; ", lines));
    }
}
