using Phynn.Equations;
using Phynn.Simulation;
namespace Phynn.Training;
internal static class Stubs
{
    public static Setup Quiet(Setup setup) => Analysis.Probe.Quiet(setup);
    public static double NaturalDrive(this Setup setup, Input input) => 0.25;
    public static double NaturalRange(this Setup setup, Variable control) => 0.25;
}
