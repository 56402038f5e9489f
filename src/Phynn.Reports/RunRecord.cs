using Phynn.Data;
using Phynn.Network;

namespace Phynn.Reports;

/// <summary>A model's answers to examples whose targets are known.</summary>
/// <param name="Examples">Those that were scored.</param>
/// <param name="Scores">[example][output]: logits, or predictions.</param>
/// <param name="Score">The accuracy, or the NRMSE.</param>
internal sealed record Trial(Examples Examples, float[] Scores, double Score);

/// <summary>What a report is made from.</summary>
/// <param name="Model">After training.</param>
/// <param name="Start">The weights before training.</param>
internal sealed record RunRecord(Model Model, Weights Start)
{
    /// <summary>Null if the data have gone.</summary>
    public Trial? Trial { get; init; }

    /// <summary>Which of the trial's examples the waveforms show.</summary>
    public int Example { get; init; }

    /// <summary>One line on the data.</summary>
    public string Data { get; init; } = "";

    /// <summary>What the reader should know before the figures.</summary>
    public IReadOnlyList<string> Notices { get; init; } = [];

    public DataSchema Schema => Model.Architecture.Schema;

    public string DataName => Path.GetFileName(Path.TrimEndingDirectorySeparator(Model.Experiment.DataSource));

    public bool Classifies => Model.Task == TaskKind.Classification;

    public string ScoreName => Classifies ? "accuracy" : "NRMSE";

    public static RunRecord Of(TrainingResult result) => new(result.Model, result.Start)
    {
        Trial = new Trial(result.Data.Test, result.TestScores, result.TestScore),
        Data = result.Data.Summary,
        Notices = result.Job.Device is null
            ? result.Data.Notices
            : ["The scores were measured on the device. The states shown are simulated.", .. result.Data.Notices],
    };
}
