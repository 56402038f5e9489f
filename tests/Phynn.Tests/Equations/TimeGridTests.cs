using Phynn.Equations;

namespace Phynn.Tests.Equations;

public class TimeGridTests
{
    [Fact]
    public void The_published_loop_has_whole_numbers_of_steps()
    {
        var notices = new List<string>();

        var plant = TestSystem.Optoelectronic.Plant(notices: notices);

        Near.Equal(0.92e-3 / 196, plant.Grid.Step, 1e-18);
        Assert.Equal(new TimeGrid(plant.Grid.Step, 196, 588, 196), plant.Grid);
        Assert.Equal(InputKind.History, Assert.Single(plant.System.Inputs).Kind);
        Assert.Empty(notices);
    }
}
