namespace Phynn.Data;

/// <summary>Examples for a trained model to score: read by its columns, categories, classes and windows.</summary>
internal sealed record ModelInputs(Examples Examples, IReadOnlyList<string> Notices)
{
    public bool HasTargets => Examples.Labels is not null || Examples.Targets is not null;

    /// <summary>Reads all of a file, or the test part of a data set that has its own.</summary>
    public static ModelInputs Load(string source, DataSchema schema, DataOptions options, bool needTargets)
    {
        var data = Dataset.Load(source, options);
        return new ModelInputs(data.Test, data.Notices);
    }
}
