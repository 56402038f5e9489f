using Phynn.Simulation;

namespace Phynn.Tests.Equations;

public class AdjointTests
{
    public static TheoryData<string> BuiltIns => [.. Experiment.BuiltInNames];

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 24)];

    [Theory]
    [MemberData(nameof(BuiltIns))]
    public void The_adjoint_of_a_built_in_system_matches_finite_differences(string name) =>
        MatchesDifferences(Experiment.Load(name).Setup, name);

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_adjoint_of_random_equations_matches_finite_differences(int seed)
    {
        var system = new RandomSystem(seed).Write();

        MatchesDifferences(system.Setup(seed), $"{system.Equations}\ninput {system.Input}; {system.Time}");
    }

    private static void MatchesDifferences(Setup setup, string what)
    {
        var system = setup.System;

        var checks = GradientCheck.Of(setup, seed: 1);

        var trained = system.Controls.Concat(system.Parameters).Count(variable => variable.Trained);
        Assert.Equal(system.Inputs.Count + trained, checks.Count);
        Assert.All(checks, check => Assert.True(check.Length > 0, $"{what}\n{check.Name} has no gradient"));
        Assert.All(checks, check => Near.Equal(0, check.RelativeError, 1e-3, $"{what}\n{check.Name}"));
    }
}
