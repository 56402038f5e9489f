using System.CommandLine;
using Phynn.Equations;
using Phynn.Lab;
using Phynn.Lab.Benches;
using static System.FormattableString;

namespace Phynn.Cli.Commands;

internal static class CalibrateCommand
{
    private const double MostCrosstalk = 0.02;
    private const double LeastRepeatability = 0.9;

    public static Command Create()
    {
        var file = new Argument<string>("EXPERIMENT") { Description = "An experiment file whose [device] is a bench." };
        var dryRun = new Option<bool>("--dry-run") { Description = "Measures and shows, but saves nothing." };
        const string Help = "Measures a bench, and saves the result in the experiment file for 'phynn train'.";
        var command = new Command("calibrate", Help)
        {
            file, dryRun, CommonOptions.Set(), CommonOptions.Quiet(), CommonOptions.Json(),
        };
        return command.Running(context =>
        {
            var path = context.Get(file);
            var experiment = Experiment.Load(path).With(context.Overrides);
            var settings = DeviceSection.Bench(experiment);
            if (!context.Get(dryRun) && !File.Exists(path))
            {
                throw new InputException(
                    $"{path} is not a file, so the calibration cannot be saved. Name the "
                    + "experiment's file, or add --dry-run.");
            }

            context.Progress("Playing test waveforms...");
            var report = new Calibrator(experiment.Setup, settings, context.Notice, context.Cancellation).Measure();
            Show(report, experiment.Setup.System.Outputs[0].Name, context);
            if (!context.Get(dryRun))
            {
                CalibrationTable.Save(path, report);
                context.Progress($"Saved as [device.calibration] in {path}.");
            }

            if (context.Json)
            {
                WriteJson(report, context);
            }
        });
    }

    private static void Show(CalibrationReport report, string output, CommandContext context)
    {
        var measured = report.Calibration;
        context.Result($"generator      {report.Generator}");
        context.Result($"oscilloscope   {report.Scope}");
        context.Result($"latency        {Time(measured.Latency)}");
        context.Result(Invariant($"gain           {measured.Gain:G4} V for each unit of {output}"));
        context.Result(Invariant($"offset         {measured.Offset * 1e3:F2} mV"));
        context.Result($"loop delay     {(measured.LoopDelay is { } delay ? Time(delay) : "none in the equations")}");
        context.Result(Invariant($"repeatability  {measured.Repeatability:F4} (correlation between repeats)"));
        context.Result(Invariant($"crosstalk      {measured.Crosstalk * 100:F2}% after a gap of {Time(report.Gap)}"));
        if (measured.Crosstalk > MostCrosstalk)
        {
            context.Notice(
                "examples leak into each other. Lengthen device.gap, and check that the idle value "
                + "turns the light off.");
        }

        if (measured.Repeatability < LeastRepeatability)
        {
            context.Notice(
                "repeats differ much. Lock both instruments to one reference clock, or raise device.averages.");
        }
    }

    private static void WriteJson(CalibrationReport report, CommandContext context) => context.WriteJson(json =>
    {
        json.WriteString("generator", report.Generator.ToString());
        json.WriteString("scope", report.Scope.ToString());
        json.WriteFinite("latency", report.Calibration.Latency);
        json.WriteFinite("gain", report.Calibration.Gain);
        json.WriteFinite("offset", report.Calibration.Offset);
        json.WriteFinite("loop_delay", report.Calibration.LoopDelay);
        json.WriteFinite("repeatability", report.Calibration.Repeatability);
        json.WriteFinite("crosstalk", report.Calibration.Crosstalk);
        json.WriteFinite("gap", report.Gap);
    });

    private static string Time(double seconds) => Units.FormatTime(seconds, hasUnits: true);
}
