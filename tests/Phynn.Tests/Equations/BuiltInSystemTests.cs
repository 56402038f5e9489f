namespace Phynn.Tests.Equations;

public class BuiltInSystemTests
{
    private static readonly Dataset Digits = Dataset.Load("digits");

    // "paper" is the optoelectronic loop again, on a grid sixteen times finer.
    public static TheoryData<string, string> SystemsAndRules
    {
        get
        {
            var cases = new TheoryData<string, string>();
            foreach (var name in Experiment.BuiltInNames.Except(["paper"]))
            {
                cases.Add(name, "dfa");
                cases.Add(name, "adjoint");
            }

            return cases;
        }
    }

    [Theory]
    [MemberData(nameof(SystemsAndRules))]
    public void A_built_in_system_learns_the_digits_in_a_few_epochs(string name, string method)
    {
        var experiment = Experiment.Load(name).With("method", method).With("epochs", 20).With("alignment", false);

        var result = experiment.Train(Digits, new TrainingOptions { Threads = 1, ScoreEveryEpoch = false });

        Assert.InRange(result.TestScore, 0.90, 1);
    }
}
