using System.Globalization;

namespace Phynn;

internal static class Rounding
{
    /// <summary>The nearest decimal of so many significant digits.</summary>
    public static double ToDigits(double value, int digits) =>
        double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    /// <summary>For a chosen setting: two digits are all that matter, and read well in a run's file.</summary>
    public static double ToTwoDigits(double value) => ToDigits(value, 2);

    /// <summary>For a product of decimals: without what binary arithmetic has left in its last digits.</summary>
    public static double Tidy(double value) => ToDigits(value, 14);
}
