namespace Phynn.Data;

/// <summary>The time and the series of a training source, before windows and splits.</summary>
/// <param name="Time">Null if the source does not tell it.</param>
/// <param name="Series">Null if its rows are separate examples.</param>
internal sealed record RecordingOutline(TimeAxis? Time, SeriesBounds? Series)
{
    public static RecordingOutline Of(TimeAxis? time, SeriesBounds? series, DataSchema schema, int rows) =>
        new(time, schema.IsOfSeries ? series ?? SeriesBounds.One(rows) : null);
}
