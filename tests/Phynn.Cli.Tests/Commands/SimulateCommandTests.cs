using System.Globalization;

namespace Phynn.Cli.Tests.Commands;

public sealed class SimulateCommandTests : IDisposable
{
    // A low-pass filter and the integral of its output, driven for four steps before t = 0.
    private const string Filter = """
        [system]
        equations = '''
        dv/dt = (u - v)/tau
        da/dt = v/tau
        '''
        input = "u"
        output = "v"

        [parameters]
        tau = "2 ms"

        [controls]
        u = 0

        [time]
        step = "1 ms"
        input = "4 ms"
        end = "5 ms"
        """;

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_constant_input_gives_the_closed_form_with_a_row_for_t_0_and_for_each_step()
    {
        var lines = Simulate("--input", "pi/4");

        var rows = lines[1..].Select(Numbers).ToList();
        Assert.Equal("t,v,a", lines[0]);
        Near.Equal([0, 1e-3, 2e-3, 3e-3, 4e-3, 5e-3], rows.Select(row => row[0]), 1e-15);
        Near.Equal(
            rows.Select(row => Math.PI / 4 * (1 - Math.Exp(-2)) * Math.Exp(-row[0] / 2e-3)),
            rows.Select(row => row[1]),
            1e-6);
    }

    [Theory]
    [InlineData("0\n0\n0.5\n1\n")]
    [InlineData("0,0,0.5,1\n")]
    [InlineData("drive\r\n0\r\n0\r\n0.5\r\n1\r\n")]
    [InlineData("t;drive\n-0,004;0\n-0,003;0\n-0,002;0,5\n-0,001;1\n")]
    [InlineData("drive,Time (ms)\n0,-4\n0,-3\n0.5,-2\n1,-1\n")]
    [InlineData("-4 0\n-3 0\n-2 0.5\n-1 1\n")]
    public void A_file_gives_the_input_step_by_step(string text)
    {
        var start = Numbers(Simulate("--input", folder.Write("pulse.csv", text))[1]);

        var decay = Math.Exp(-0.5);
        Near.Equal((1 - decay) * (1 + (0.5 * decay)), start[1], 1e-6);
    }

    [Fact]
    public void A_negative_value_is_a_value_and_the_table_goes_to_standard_output_without_out()
    {
        var lines = PhynnCommand
            .Run("simulate", "optoelectronic", "--input", "-0.25")
            .Succeeded()
            .Output.TrimEnd()
            .Split('\n');

        Assert.Equal(["t,r,h", "0,-0.25,0"], lines[..2]);
        Assert.Equal(1 + 1 + 588, lines.Length);
    }

    [Fact]
    public void Each_element_of_an_array_has_a_column()
    {
        var map = folder.Write(
            "map.toml",
            "[system]\nequations = 'x[n+1] = g*x'\n[parameters]\ng = [2, 3]\n[time]\nend = 2");

        var output = PhynnCommand.Run("simulate", map, "--input", folder.Write("x.csv", "1,10\n")).Succeeded().Output;

        Assert.Equal("t,x[0],x[1]\n0,1,10\n1,2,30\n2,4,90\n", output);
    }

    [Fact]
    public void A_run_is_simulated_with_its_trained_controls()
    {
        PhynnCommand.Run("train", "--epochs", "1", "--set", "step=tau_D/48", "--out", folder["run"]).Succeeded();

        var trained = PhynnCommand.Run("simulate", folder["run"], "--input", "0.1").Succeeded().Output.Split('\n');
        var untrained = PhynnCommand
            .Run("simulate", folder["run/experiment.toml"], "--input", "0.1")
            .Succeeded()
            .Output.Split('\n');

        Assert.Equal(untrained[..2], trained[..2]);
        Assert.NotEqual(untrained[2], trained[2]);
    }

    [Fact]
    public void A_wrong_input_is_refused_and_nothing_is_written()
    {
        Outcome Given(string input) =>
            PhynnCommand.Run(
                "simulate",
                folder.Write("filter.toml", Filter),
                "--input",
                input,
                "--out",
                folder["out.csv"]);

        Given(folder.Write("short.csv", "1\n2\n3\n")).Refused("the input takes 4");
        Given(folder.Write("times.csv", "t\n1\n2\n3\n4\n")).Refused("its only column is the time");
        Given(folder["missing.csv"]).Refused("no such file");
        Given("1e39").Refused("not finite");
        Given("half").Refused("--input: unknown name 'half'");
        Assert.False(File.Exists(folder["out.csv"]));
    }

    private static double[] Numbers(string line) =>
        [.. line.Split(',').Select(cell => double.Parse(cell, CultureInfo.InvariantCulture))];

    private string[] Simulate(params string[] arguments)
    {
        PhynnCommand
            .Run(["simulate", folder.Write("filter.toml", Filter), .. arguments, "--out", folder["out.csv"]])
            .Succeeded();
        return File.ReadAllLines(folder["out.csv"]);
    }
}
