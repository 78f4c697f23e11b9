using System.Diagnostics;
using System.Security.Cryptography;
using System.Text;
using Google.Protobuf;
using Grpc.Core;
using Rumbo.Common;
using Rumbo.Gateway.Backends;
using Rumbo.Gateway.Roads;
using Rumbo.Hosting;
using BadRequest = Google.Rpc.BadRequest;

namespace Rumbo.Gateway.Jobs;

/// <summary>
/// Validates a submitted request and stores it as a queued job. A submission with a request id is idempotent: the job's
/// id is derived from the caller and the request id, so a repeated submission finds the same job.
/// </summary>
internal sealed class JobSubmitter(
    JobRepository repository,
    IReadOnlyDictionary<Family, Backend> backends,
    RoadTravelResolver roads,
    JobSettings settings
)
{
    private const int MaxRequestIdLength = 200;

    // A hash is cut to the length of a GUID, so that derived and random job ids look alike.
    private const int HashBytes = 16;

    /// <summary>Derives the id of a job from its request id, or returns a random id if it has none.</summary>
    public static string CreateJobId(string caller, string requestId) =>
        requestId == "" ? Guid.NewGuid().ToString("N") : ComputeHash(Encoding.UTF8.GetBytes($"{caller}/{requestId}"));

    public async Task<JobRecord> SubmitAsync(SubmitJobRequest submission, CallContext call)
    {
        if (submission.RequestId.Length > MaxRequestIdLength)
        {
            throw ValidationErrors.CreateException("requestId", $"may have at most {MaxRequestIdLength} characters");
        }

        Family family = GetFamily(submission);
        IMessage request = submission.GetField<IMessage>(family.Name)!;
        byte[] requestBytes = SerialiseDeterministically(request);

        string id = CreateJobId(call.Caller, submission.RequestId);
        string requestHash = ComputeHash(requestBytes);
        var record = new JobRecord(id, call.Caller, submission.RequestId, family.Name, requestHash, DateTime.UtcNow)
        {
            TraceParent = Activity.Current?.Id,
        };
        if (await FindDuplicateAsync(record) is { } duplicate)
        {
            return duplicate;
        }

        await ValidateRequestAsync(family, request, call);
        await CheckUnfinishedLimitAsync(call.Caller);
        return await StoreAsync(record, requestBytes);
    }

    /// <summary>Finds the family from the field that is set. Each family's field has the family's name.</summary>
    private static Family GetFamily(SubmitJobRequest submission)
    {
        foreach (Family family in Family.All)
        {
            if (submission.GetField<IMessage>(family.Name) is not null)
            {
                return family;
            }
        }

        string familyNames = string.Join(", ", Family.All.Select(family => family.Name));
        throw ValidationErrors.CreateException("", $"A solve request is needed under one of {familyNames}.");
    }

    private static string ComputeHash(byte[] bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes), 0, HashBytes);

    /// <summary>
    /// Serialises a request so that equal requests have equal hashes. Some clients send the entries of a map in a
    /// different order each time.
    /// </summary>
    private static byte[] SerialiseDeterministically(IMessage request)
    {
        var bytes = new byte[request.CalculateSize()];
        using var output = new CodedOutputStream(bytes) { Deterministic = true };
        request.WriteTo(output);
        return bytes;
    }

    /// <summary>
    /// Returns the stored job with the same id and request, or null if the id is free. Throws if the id is in use for a
    /// different request.
    /// </summary>
    private async Task<JobRecord?> FindDuplicateAsync(JobRecord record)
    {
        if (await repository.Store.FindAsync(record.Id) is not { } existing)
        {
            return null;
        }

        if (repository.HasExpired(existing))
        {
            bool isDeleted = await repository.TryDeleteAsync(existing);
            if (isDeleted)
            {
                return null;
            }
        }

        if (existing.FamilyName != record.FamilyName || existing.RequestHash != record.RequestHash)
        {
            throw ErrorMapper.CreateError(
                StatusCode.AlreadyExists,
                $"The job {existing.Id} has the same requestId but a different request."
            );
        }

        return existing;
    }

    /// <summary>Has the family's service check the request without solving it.</summary>
    private async Task ValidateRequestAsync(Family family, IMessage request, CallContext call)
    {
        try
        {
            if (RoadTravelResolver.HasRoads(request))
            {
                await roads.CheckAsync(backends[family], request, call);
            }
            else
            {
                await backends[family].CallUnaryAsync(family.Solve, () => request, call with { IsCheckOnly = true });
            }
        }
        catch (RpcException error) when (error.GetRpcStatus()?.GetDetail<BadRequest>() is { } badRequest)
        {
            // The service's paths start at the solve request, which a submission has under the family's name.
            foreach (BadRequest.Types.FieldViolation violation in badRequest.FieldViolations)
            {
                violation.Field = $"{family.Name}.{violation.Field}".TrimEnd('.');
            }

            int errorCount = InvalidInputException.CountErrors(error.Status.Detail, badRequest.FieldViolations.Count);
            throw new InvalidInputException(badRequest.FieldViolations, errorCount);
        }
    }

    private async Task CheckUnfinishedLimitAsync(string caller)
    {
        IReadOnlyList<QueueEntry> unfinishedJobs = await repository.Store.ListUnfinishedAsync();
        if (unfinishedJobs.Count(job => job.Caller == caller) >= settings.MaxUnfinishedPerCaller)
        {
            throw ErrorMapper.CreateBusyError(
                $"This caller already has {settings.MaxUnfinishedPerCaller} unfinished jobs "
                    + $"(setting {JobSettings.MaxUnfinishedSetting})."
            );
        }
    }

    /// <summary>Stores the job. If a concurrent submission stores it first, that job is returned instead.</summary>
    private async Task<JobRecord> StoreAsync(JobRecord record, byte[] requestBytes)
    {
        // The blob is written first, so that no job is ever without its request.
        await repository.Store.PutBlobAsync(record.RequestBlobName, requestBytes);
        while (true)
        {
            if (await repository.TrySaveAsync(record) is { } savedRecord)
            {
                return savedRecord;
            }

            if (await FindDuplicateAsync(record) is { } duplicate)
            {
                if (duplicate.RequestBlobName != record.RequestBlobName)
                {
                    await repository.Store.DeleteBlobAsync(record.RequestBlobName);
                }

                return duplicate;
            }
        }
    }
}
