using System.Globalization;
using Phynn.Equations;

namespace Phynn.Tests.Equations;

public class ManualTests
{
    [Fact]
    public void Every_system_in_the_manual_of_the_language_is_valid()
    {
        var files = Repository.CodeBlocks("docs/equations.md", "toml")
            .Where(block => block.StartsWith("[system]", StringComparison.Ordinal));

        Assert.Equal([1, 1, 256], files.Select(file => Experiment.Parse(file).Setup.System.States[0].Shape.Size));
    }

    [Fact]
    public void The_manual_names_every_function_and_states_every_limit()
    {
        var page = Repository.Read("docs/equations.md");
        var limits = typeof(Limits).GetFields()
            .Select(limit => string.Create(CultureInfo.InvariantCulture, $"| {limit.GetValue(null):N0} |"));

        Assert.All(Functions.Names, name => Assert.Matches($"`{name}[`(]", page));
        Assert.All(limits, limit => Assert.Contains(limit, page, StringComparison.Ordinal));
    }

    [Fact]
    public void The_new_device_of_the_manual_learns_the_digits()
    {
        var experiment = Experiment.Parse(Repository.CodeBlocks("docs/new-device.md", "toml")[0]).With("epochs", 20);

        var result = experiment.Train(Dataset.Load("digits"), new TrainingOptions { Threads = 1 });

        Assert.InRange(result.TestScore, 0.90, 1);
    }
}
