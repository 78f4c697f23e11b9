using System.Globalization;
using Google.Rpc;

namespace Rumbo.Common;

/// <summary>
/// The caller's input is invalid. A server answers with <c>INVALID_ARGUMENT</c>, and the command line exits with
/// status 2.
/// </summary>
/// <param name="violations">The errors that are listed, each with the path of its field.</param>
/// <param name="count">The number of errors in all, which can be more than are listed.</param>
internal sealed class InvalidInputException(IReadOnlyList<BadRequest.Types.FieldViolation> violations, int count)
    : Exception(Summarise(violations, count))
{
    private const int MaxErrorsInMessage = 3;

    public IReadOnlyList<BadRequest.Types.FieldViolation> Violations => violations;

    /// <summary>Formats one error as <c>path: description</c>.</summary>
    public static string Format(BadRequest.Types.FieldViolation violation) =>
        violation.Field.Length == 0 ? violation.Description : $"{violation.Field}: {violation.Description}";

    /// <summary>
    /// Returns the number of errors in all, for an exception that has arrived from another process. If its list is
    /// full, only the end of its message has that number.
    /// </summary>
    public static int CountErrors(string message, int listedCount)
    {
        if (
            listedCount >= ValidationErrors.MaxListed
            && message.Split(' ') is [.., "and", string number, "more"]
            && int.TryParse(number, NumberStyles.None, CultureInfo.InvariantCulture, out int moreCount)
        )
        {
            return MaxErrorsInMessage + moreCount;
        }

        return listedCount;
    }

    private static string Summarise(IReadOnlyList<BadRequest.Types.FieldViolation> violations, int count)
    {
        string firstErrors = string.Join("; ", violations.Take(MaxErrorsInMessage).Select(Format));
        return count > MaxErrorsInMessage ? $"{firstErrors}; and {count - MaxErrorsInMessage} more" : firstErrors;
    }
}

/// <summary>The operator gave a setting that cannot be used. The message names the setting.</summary>
internal sealed class InvalidSettingException(string message) : Exception(message);
