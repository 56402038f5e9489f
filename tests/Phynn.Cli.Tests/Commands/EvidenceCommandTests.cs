using System.Xml.Linq;

namespace Phynn.Cli.Tests.Commands;

public sealed class EvidenceCommandTests : IDisposable
{
    private const string Filter = """
        system = { equations = "v' = (R*I - v)/tau", input = "I", output = "v^2/R", operating_point = true }
        parameters = { R = "1 kohm", tau = "2 ns" }
        controls.I = "3 mA"
        time = { step = "1 ns", input = "20 ns" }
        """;

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void The_evidence_is_in_the_JSON_and_on_both_pages()
    {
        var outcome = PhynnCommand.Run(
            "train", "--set", "time.step=tau_D/8", "--epochs", "1", "--threads", "1", "--out", folder["run"], "--json");
        PhynnCommand.Run("report", folder["run"], "--out", folder["again.html"]).Succeeded();

        Assert.Contains("no better than a linear model", outcome.Errors, StringComparison.Ordinal);
        Assert.All([File.ReadAllText(folder["run/report.html"]), File.ReadAllText(folder["again.html"])], page =>
        {
            Assert.Contains("no better than a linear model", page, StringComparison.Ordinal);
            Assert.All(["baseline_accuracy", "refined_accuracy"], key => Assert.Contains(
                FormattableString.Invariant($"<b>{outcome.Json.GetProperty(key).GetDouble():F4}</b>"),
                page,
                StringComparison.Ordinal));
        });
    }

    [Fact]
    public void A_sweep_passes_through_a_gain_of_zero_and_weighs_no_evidence()
    {
        var path = folder.Write(
            "gain.toml", "system = { equations = \"x' = k*u - x\", input = 'u' }\nparameters.k = 1\n"
            + "controls = { u = { train = false } }\ntime = { step = 1, input = 4 }\ntraining.epochs = 1");

        var outcome = PhynnCommand.Run("sweep", path, "--vary", "k=0,1", "--seeds", "1", "--out", folder["sweep"]);

        Assert.DoesNotContain("linear model", outcome.Succeeded().Errors, StringComparison.Ordinal);
        PhynnCommand.Run("check", path, "--set", "k=0").Refused("does not depend on the input");
    }

    [Theory]
    [InlineData("--input", "1 mA", "input I (mA)|v (V)|(mW)|Time t (ns)")]
    [InlineData("--vary", "I=1 mA:5 mA:5", "I (mA)|(mW)|steady")]
    public void A_figure_has_units_and_takes_the_table_s_place(string option, string value, string labels)
    {
        var path = folder.Write("filter.toml", Filter);

        var outcome = PhynnCommand.Run("simulate", path, option, value, "--plot", folder["figure.svg"]).Succeeded();

        Assert.Empty(outcome.Output);
        var text = XDocument.Load(folder["figure.svg"]).Root!.Value;
        Assert.All(labels.Split('|'), label => Assert.Contains(label, text, StringComparison.Ordinal));
    }

    [Fact]
    public void Without_a_figure_the_diagram_is_printed_in_base_units()
    {
        var outcome = PhynnCommand.Run("simulate", folder.Write("filter.toml", Filter), "--vary", "I=1mA:2mA:2");

        // P = R·I²
        Assert.Equal("I,output,kind\n0.001,0.001,steady\n0.002,0.004,steady\n", outcome.Succeeded().Output);
    }

    [Fact]
    public void A_figure_must_be_an_SVG_file() =>
        PhynnCommand.Run("simulate", "--input", "0.1", "--plot", folder["figure.png"]).Refused(".svg");
}
