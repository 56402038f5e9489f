using System.Diagnostics;
using System.Globalization;

namespace Phynn.Cli.Tests.Commands;

public sealed class TrainCommandTests : IDisposable
{
    private static readonly string[] Small = ["--set", "time.step=tau_D/48", "--set", "terms=16", "--threads", "1"];

    private readonly TemporaryFolder folder = new();

    private string Run => folder["run"];

    public void Dispose() => folder.Dispose();

    [Fact]
    public void With_no_arguments_it_learns_the_digits_into_a_new_folder_and_prints_no_control_codes()
    {
        folder.Write("runs/digits-dfa/model.npz", "an earlier run");
        using var process = PhynnCommand.StartIn(folder.Path, "train");

        var outcome = process.Finish().Succeeded();

        Assert.InRange(double.Parse(outcome.Output.Split(' ')[2], CultureInfo.InvariantCulture), 0.95, 1);
        Assert.Contains(Path.Combine("runs", "digits-dfa-2"), outcome.Output);
        Assert.Contains("64 features", outcome.Errors);
        Assert.DoesNotContain((outcome.Output + outcome.Errors).Replace(Environment.NewLine, ""), char.IsControl);
        Assert.Equal("an earlier run", File.ReadAllText(folder["runs/digits-dfa/model.npz"]));
    }

    [Fact]
    public void Json_is_one_object_with_each_epoch_and_quiet_drops_the_progress()
    {
        var outcome = Train("--epochs", "3", "--json", "--quiet", "--set", "training.checks=false");

        var epochs = outcome.Json.GetProperty("epochs").EnumerateArray().ToList();
        Assert.Equal("", outcome.Errors);
        Assert.Equal(3, epochs.Count);
        Assert.All(epochs, epoch => Assert.True(epoch.GetProperty("seconds").GetDouble() > 0));
        Assert.Equal(Accuracy(outcome), epochs[^1].GetProperty("test_accuracy").GetDouble());
    }

    [Fact]
    public void Eval_repeats_the_last_score_from_the_folder_or_the_model_alone_even_with_noise()
    {
        var trained = Accuracy(Train("--epochs", "3", "--set", "sigma=0.1", "--set", "split_seed=4", "--json"));
        File.Copy(folder["run/model.npz"], folder["alone.npz"]);

        Assert.Equal(trained, Accuracy(PhynnCommand.Run("eval", Run, "--json")));
        Assert.Equal(trained, Accuracy(PhynnCommand.Run("eval", folder["alone.npz"], "--data", "digits", "--json")));
        Assert.True(Accuracy(PhynnCommand.Run("eval", Run, "--set", "sigma=2", "--json")) < trained - 0.2);
    }

    [Fact]
    public void Regression_is_scored_by_its_NRMSE()
    {
        var rows = Enumerable
            .Range(0, 200)
            .Select(i => FormattableString.Invariant($"{i % 17},{i % 5},{(0.37 * (i % 17)) - (i % 5)}"));
        var table = folder.Write("table.csv", string.Join('\n', ["a,b,y", .. rows]));

        var trained = Train("--data", table, "--epochs", "100", "--json").Json.GetProperty("test_nrmse").GetDouble();

        Assert.InRange(trained, 0, 0.2);
        Near.Equal(trained, PhynnCommand.Run("eval", Run, "--json").Json.GetProperty("test_nrmse").GetDouble(), 1e-6);
        var whole = PhynnCommand.Run("eval", Run, "--data", table, "--json");
        Assert.Equal(200, whole.Json.GetProperty("test_examples").GetInt32());
        Assert.Contains("trained on most of these", whole.Errors);
    }

    [Theory]
    [InlineData("--set bta=2", "Did you mean 'beta'?")]
    [InlineData("--set beta", "expected KEY=VALUE")]
    [InlineData("--set tau_L=15.9", "units do not match")]
    [InlineData("--set beta=2*(", "--set beta")]
    [InlineData("--set time.step=2*tau_D", "longer than the delay")]
    [InlineData("--set time.step=tau_D/2000000 --set batch=1400 --set end=4*tau_D --set hold=1ms", "of memory")]
    [InlineData("--method backprop", "--method: training.method is 'backprop'")]
    [InlineData("--epochs 0", "--epochs: training.epochs is '0'")]
    [InlineData("--epocs 3", "Did you mean '--epochs'?")]
    [InlineData("--data no-such.csv", "no-such.csv: no such file")]
    [InlineData("--from no-such-run", "no-such-run: no such file")]
    [InlineData("no-such.toml", "no-such.toml: no such file")]
    [InlineData("--resume --overwrite", "Give one of them")]
    public void Bad_input_gives_exit_code_2_before_anything_is_trained_or_written(string arguments, string message)
    {
        var outcome = PhynnCommand.Run(["train", .. arguments.Split(' '), "--out", Run]).Refused(message);

        Assert.Equal("", outcome.Output);
        Assert.DoesNotContain("loss", outcome.Errors);
        Assert.False(Directory.Exists(Run));
    }

    [Fact]
    public void A_folder_that_holds_a_run_needs_overwrite_and_one_that_holds_none_cannot_be_resumed()
    {
        PhynnCommand.Run("train", "--resume", "--out", Run).Refused("holds no run");
        Train("--epochs", "1").Succeeded();

        Train("--epochs", "2").Refused("--overwrite");
        Assert.Equal(2, Train("--epochs", "2", "--overwrite", "--json").Json.GetProperty("epochs").GetArrayLength());
    }

    [Fact]
    public void Resuming_refuses_changed_data_and_follows_moved_data()
    {
        var text = string.Join(
            '\n',
            ["a,b,label", .. Enumerable.Range(0, 60).Select(i => $"{i % 7},{i % 4},{(i % 4 < 2 ? "x" : "y")}")]);
        Train("--data", folder.Write("a.csv", text), "--epochs", "2").Succeeded();
        folder.Write("a.csv", text.Replace("\n6,2,", "\n6.001,2,"));

        PhynnCommand.Run("train", "--resume", "--out", Run).Refused("the data have changed");
        PhynnCommand.Run("train", Run, "--resume", "--data", folder.Write("moved.csv", text)).Succeeded();
    }

    [Fact]
    public void From_goes_on_where_a_model_left_off_with_its_settings()
    {
        var first = Train("--epochs", "5", "--json").Json.GetProperty("epochs")[0].GetProperty("loss").GetDouble();

        var further = PhynnCommand.Run("train", "--from", Run, "--epochs", "1", "--out", folder["further"], "--json");

        Assert.InRange(further.Json.GetProperty("epochs")[0].GetProperty("loss").GetDouble(), 0, first / 2);
        Assert.Contains("tau_D/48", File.ReadAllText(folder["further/experiment.toml"]));
    }

    [Fact]
    public void Divergence_gives_exit_code_1_names_the_state_and_the_time_and_keeps_a_model()
    {
        var equations = "system.equations=dr/dt = (r^2 + u1*r(t - tau_D) + 1)/tau_L";
        string[] unprobed = ["--set", "drive_spread=0.1", "--set", "feedback.kind=sines"];

        Train("--set", equations).Failed("'r'", "t = ", "blows up");
        Assert.False(Directory.Exists(Run));
        Train(["--set", equations, .. unprobed]).Failed("'r'", "t = ", "last good model");

        Assert.Empty(Model.Load(Run).History);
    }

    [SkippableTheory]
    [InlineData("KILL")]
    [InlineData("TERM")]
    public void A_process_that_is_stopped_resumes_to_the_bytes_of_an_unbroken_run(string signal)
    {
        Skip.If(signal == "TERM" && OperatingSystem.IsWindows(), "needs the kill command");
        string[] arguments = ["train", .. Small, "--epochs", "100"];
        PhynnCommand.Run([.. arguments, "--out", folder["unbroken"]]).Succeeded();

        // Saving at every batch keeps the process busy for seconds, and makes a kill likely to land within a write.
        using var process = PhynnCommand.Start([.. arguments, "--set", "checkpoint_seconds=0", "--out", Run]);
        SpinWait.SpinUntil(() => process.HasExited || File.Exists(folder["run/history.csv"]));
        if (signal == "KILL")
        {
            process.Kill();
        }
        else
        {
            Process.Start("sh", ["-c", $"kill -TERM {process.Id}"]).WaitForExit();
        }

        var stopped = process.Finish();
        Assert.True(
            signal == "KILL" ? stopped.ExitCode != 0 : stopped.ExitCode == 130 && stopped.Errors.Contains("--resume"),
            stopped.Errors);
        var resumed = PhynnCommand
            .Run("train", "--resume", "--out", Run, "--set", "checkpoint_seconds=100")
            .Succeeded();
        Assert.Contains("resuming", resumed.Errors);
        Assert.Equal(File.ReadAllBytes(folder["unbroken/model.npz"]), File.ReadAllBytes(folder["run/model.npz"]));
    }

    [Fact]
    public void Eval_refuses_what_is_not_a_model_and_what_training_fixed()
    {
        Train("--epochs", "1").Succeeded();

        PhynnCommand.Run("eval", folder.Path).Refused("holds no model.npz");
        PhynnCommand.Run("eval", folder["run/history.csv"]).Refused("not a Phynn model");
        PhynnCommand.Run("eval", folder["run/checkpoint.npz"]).Refused("not a Phynn model");
        PhynnCommand.Run("eval", Run, "--refine", "0").Refused("--refine");
        PhynnCommand.Run("eval", Run, "--set", "time.step=tau_D/96").Refused("use --refine");
        PhynnCommand.Run("eval", Run, "--data", "spirals").Refused("spirals:");
        PhynnCommand.Run("eval", Run, "--device", "paper").Refused("has no [device]");
    }

    private static double Accuracy(Outcome outcome) => outcome.Json.GetProperty("test_accuracy").GetDouble();

    private Outcome Train(params string[] arguments) =>
        PhynnCommand.Run(["train", .. Small, .. arguments, "--out", Run]);
}
