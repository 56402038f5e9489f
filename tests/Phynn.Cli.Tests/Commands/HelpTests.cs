using System.Text.RegularExpressions;
using Phynn.Cli.Terminal;

namespace Phynn.Cli.Tests.Commands;

public sealed partial class HelpTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void The_docs_name_every_command_and_every_option()
    {
        var page = Repository.Read("docs/commands.md");
        var pending = new Queue<System.CommandLine.Command>(Program.Commands().Subcommands);
        while (pending.TryDequeue(out var command))
        {
            command.Subcommands.ToList().ForEach(pending.Enqueue);
            if (!command.Hidden)
            {
                Assert.Matches($@"phynn( \w+)? {command.Name}\b", page);
                Assert.All(command.Options.Where(option => !option.Hidden), option =>
                    Assert.Matches($@"{option.Name}\b", page));
            }
        }
    }

    [Fact]
    public void Help_goes_to_standard_output_and_ends_with_examples()
    {
        var help = PhynnCommand.Run("simulate", "--help").Succeeded().Output;

        Assert.Contains("phynn simulate [<EXPERIMENT>]", help);
        Assert.Contains("Examples:\n  phynn simulate", help);
        Assert.Single(help.Split('\n'), line => line.Contains("--help"));
        Assert.Contains("train", PhynnCommand.Run().Succeeded().Output);
    }

    [Fact]
    public void A_mistyped_command_is_refused_with_a_suggestion()
    {
        PhynnCommand.Run("trian").Refused("Did you mean 'train'?");
        PhynnCommand.Run("list", "key").Refused("Did you mean 'keys'?");
    }

    [Fact]
    public void List_shows_the_built_in_experiments_and_data_or_the_keys()
    {
        var list = PhynnCommand.Run("list").Succeeded().Output;

        Assert.All(["optoelectronic", "paper", "additive", "two-modulator", "digits", "mnist"], name =>
            Assert.Contains($"  {name} ", list));
        Assert.Contains(
            "One of dfa, adjoint, elm",
            PhynnCommand
                .Run("list", "keys", "--json")
                .Json.GetProperty("keys")
                .GetProperty("training.method")
                .GetString());
    }

    [Fact]
    public void Init_writes_the_default_system_and_never_replaces_a_file_unasked()
    {
        PhynnCommand.Run("init", folder["loop.toml"]).Succeeded();
        static string Trace(string experiment) => PhynnCommand.Run(
            "simulate", experiment, "--input", "0.1", "--set", "system.operating_point=false", "--set",
            "time.step=tau_D/196").Succeeded().Output;

        Assert.Equal(Trace("optoelectronic"), Trace(folder["loop.toml"]));
        PhynnCommand.Run("init", folder["loop.toml"], "--from", "paper").Refused("exists already");
        PhynnCommand.Run("init", folder["loop.toml"], "--from", "paper", "--overwrite").Succeeded();
        Assert.Equal(3136, Experiment.Load(folder["loop.toml"]).Setup.Grid.InputSteps);
    }

    [Fact]
    public void Every_key_that_init_leaves_commented_out_works_when_it_is_put_in()
    {
        PhynnCommand.Run("init", folder.Path).Succeeded();

        var experiment = Experiment.Parse(CommentedKey().Replace(File.ReadAllText(folder["experiment.toml"]), "$1"));

        experiment.Validate();
        Assert.Equal(50, experiment.Training.Epochs);
        Assert.NotNull(experiment.TestSetup);
    }

    [Theory]
    [InlineData(80, "[##########..........]  50%  loss 0.1  1:02:03 left")]
    [InlineData(38, "[###...]  50%  loss 0.1  1:02:03 left")]
    [InlineData(12, " 50%  loss ")]
    public void The_progress_line_never_wraps(int columns, string line) =>
        Assert.Equal(line, ProgressBar.Compose(0.5, "loss 0.1", new TimeSpan(1, 2, 3), columns));

    [Fact]
    public void Control_codes_from_a_users_file_are_spelled_out() =>
        Assert.Equal("a\\u001b[2Jb\\u202ec", PlainText.Of("a\u001b[2Jb\u202ec"));

    [GeneratedRegex(@"^# (\w+ = )", RegexOptions.Multiline)]
    private static partial Regex CommentedKey();
}
