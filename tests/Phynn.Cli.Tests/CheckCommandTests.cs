namespace Phynn.Cli.Tests;

public class CheckCommandTests
{
    [Fact]
    public void It_prints_the_equations_and_the_derivatives_that_DFA_uses()
    {
        var json = PhynnCommand.Run("check", "additive", "--json").Json;

        Assert.Equal("dh/dt = r/tau_H", json.GetProperty("equations")[1].GetString());
        var derivatives = json.GetProperty("derivatives").EnumerateArray().Select(line => line.GetString());
        Assert.Contains("∂(dr/dt)/∂u = alpha/tau_L", derivatives);
        Assert.Equal(
            ["mask of r", "u"],
            json.GetProperty("gradient_errors").EnumerateObject().Select(check => check.Name));
        Near.Equal(0, json.GetProperty("gradient_errors").GetProperty("u").GetDouble(), 1e-4);
    }

    [Fact]
    public void The_derivatives_are_those_of_the_rule_s_belief()
    {
        var output = PhynnCommand.Run("check", "--set", "model.equations=dr/dt = 5*u1*u2/tau_L").Succeeded().Output;

        Assert.Contains("The rule's belief\n", output, StringComparison.Ordinal);
        Assert.Contains("∂(dr/dt)/∂u1 = 5*u2/tau_L\n", output, StringComparison.Ordinal);
    }

    [Fact]
    public void A_map_of_arrays_shows_outer_products_and_no_step_error()
    {
        var output = PhynnCommand.Run("check", "multilayer", "--set", "N=8").Succeeded().Output;

        Assert.Contains(
            "p_r · ∂(r[n+1])/∂W = outer(p_r*(1 - tanh(W @ r + b)^2), r)",
            output,
            StringComparison.Ordinal);
        Assert.DoesNotContain("Step error", output, StringComparison.Ordinal);
    }

    [Fact]
    public void A_coarse_step_gets_a_notice_and_a_fine_one_does_not()
    {
        static string Notices(string step) =>
            PhynnCommand.Run("check", "--set", $"time.step={step}").Succeeded().Errors;

        Assert.Contains("the step is too long", Notices("tau_D/4"), StringComparison.Ordinal);
        Assert.Empty(Notices("tau_D/392"));
    }

    [Fact]
    public void A_control_that_cannot_learn_does_not_get_the_best_mark()
    {
        using var folder = new TemporaryFolder();
        var path = folder.Write("s.toml", "[system]\nequations = 'dr/dt = -r + sign(r(t-1) + u)'\n[controls]\nu = 0");

        var outcome = PhynnCommand.Run("check", path).Succeeded();
        var json = PhynnCommand.Run("check", path, "--json").Json;

        Assert.Contains("  u: the gradient is zero\n", outcome.Output, StringComparison.Ordinal);
        Assert.Contains("'u' is zero", outcome.Errors, StringComparison.Ordinal);
        Assert.Equal("null", json.GetProperty("gradient_errors").GetProperty("u").GetRawText());
        Assert.Equal(0, json.GetProperty("gradient_lengths").GetProperty("u").GetDouble());
    }

    [Fact]
    public void The_memory_grows_with_the_mask()
    {
        static double Bytes(int steps) => PhynnCommand.Run("check", "--set", $"time.step=tau_D/{steps}", "--json")
            .Json.GetProperty("memory_bytes").GetDouble();

        // The digits have 64 features, and each weight has two moments.
        Assert.True(Bytes(1100) - Bytes(100) >= 1000 * 64 * 3 * sizeof(float));
    }

    [Fact]
    public void A_run_too_large_for_memory_is_refused() =>
        PhynnCommand.Run("check", "oscillators", "--set", "N=1000", "--set", "time.end=1e6").Refused("memory");

    [Fact]
    public void A_fault_in_a_file_is_refused_at_its_line_and_column()
    {
        using var folder = new TemporaryFolder();
        var path = folder.Write(
            "loop.toml",
            "[system]\nequations = \"\"\"\ndr/dt = -r + r(t - tau_d)\n\"\"\"\n[parameters]\ntau_D = 2");

        PhynnCommand.Run("check", path).Refused("loop.toml:3:20: unknown name 'tau_d'. Did you mean 'tau_D'?");
    }

    [Theory]
    [InlineData("dr/dt = 1 + r^2")]
    [InlineData("r[n+1] = 2 + r^2")]
    public void A_system_that_blows_up_fails_and_names_its_state(string equations)
    {
        using var folder = new TemporaryFolder();
        var path = folder.Write("blow.toml", $"[system]\nequations = '{equations}'\n[time]\nend = 20");

        var outcome = PhynnCommand.Run("check", path).Failed("'r' became NaN or infinite");

        Assert.Contains(equations, outcome.Output, StringComparison.Ordinal);
    }
}
