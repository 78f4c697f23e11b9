using Microsoft.Data.Sqlite;

namespace Rumbo.Gateway.Jobs.Stores;

/// <summary>Jobs in one file, which the first write makes. Gateways on one machine may share it.</summary>
/// <param name="folder">Of the file.</param>
/// <param name="mostMebibytes">Of the file, or 0 for no limit but the disk's.</param>
internal sealed class SqliteStore(string folder, int mostMebibytes) : IJobStore
{
    private const int Format = 1;
    private const int PagesInMebibyte = 256;
    private const int Full = 13;

    private const string Schema = """
        CREATE TABLE IF NOT EXISTS jobs (
          id TEXT PRIMARY KEY, caller TEXT NOT NULL, created INTEGER NOT NULL, ended INTEGER, revision INTEGER NOT NULL,
              record BLOB NOT NULL);
        CREATE INDEX IF NOT EXISTS jobs_by_caller ON jobs (caller, created, id);
        CREATE INDEX IF NOT EXISTS jobs_by_end ON jobs (ended);
        CREATE TABLE IF NOT EXISTS blobs (name TEXT PRIMARY KEY, bytes BLOB NOT NULL);
        """;

    private readonly string file = Path.Combine(folder, "jobs.db");
    private readonly SemaphoreSlim turn = new(1);
    private SqliteConnection? connection;

    public async Task<JobRecord?> GetAsync(string id) => (await SelectAsync("id = $1", id)).SingleOrDefault();

    public Task<IReadOnlyList<JobRecord>> UnfinishedAsync() => SelectAsync("ended IS NULL");

    public Task<IReadOnlyList<JobRecord>> EndedAsync(DateTime before) => SelectAsync("ended < $1 LIMIT 1000", before.Ticks);

    public Task<IReadOnlyList<JobRecord>> PageAsync(string caller, (long Ticks, string Id) after, int count) =>
        SelectAsync(
            "caller = $1 AND (created, id) < ($2, $3) ORDER BY created DESC, id DESC LIMIT $4", caller, after.Ticks, after.Id, count);

    public async Task<JobRecord?> SaveAsync(JobRecord record)
    {
        // Drawn and not counted, so that a job which is deleted and submitted again repeats none.
        long next = Random.Shared.NextInt64(1, long.MaxValue);
        string sql = record.Revision == 0
            ? "INSERT OR IGNORE INTO jobs VALUES ($1, $2, $3, $4, $5, $6)"
            : "UPDATE jobs SET ended = $4, revision = $5, record = $6 WHERE id = $1 AND revision = $7";
        int rows = await WriteAsync(
            sql, record.Id, record.Caller, record.Created.Ticks, record.Ended?.Ticks, next, record.ToJson(), record.Revision);
        return rows == 1 ? record with { Revision = next } : null;
    }

    public async Task<bool> DeleteAsync(JobRecord record) =>
        await WriteAsync("DELETE FROM jobs WHERE id = $1 AND revision = $2", record.Id, record.Revision) == 1;

    public Task PutBlobAsync(string name, byte[] bytes) => WriteAsync("INSERT OR REPLACE INTO blobs VALUES ($1, $2)", name, bytes);

    public Task<byte[]?> GetBlobAsync(string name) =>
        RunAsync("SELECT bytes FROM blobs WHERE name = $1", [name], command => (byte[]?)command.ExecuteScalar());

    public Task DeleteBlobAsync(string name) => WriteAsync("DELETE FROM blobs WHERE name = $1", name);

    public async ValueTask DisposeAsync()
    {
        await turn.WaitAsync();
        connection?.Dispose();
        connection = null;
        turn.Release();
    }

    private Task<int> WriteAsync(string sql, params object?[] values) =>
        RunAsync(sql, values, command => command.ExecuteNonQuery(), writes: true);

    private async Task<IReadOnlyList<JobRecord>> SelectAsync(string condition, params object?[] values) =>
        await RunAsync($"SELECT record, revision FROM jobs WHERE {condition}", values, command =>
        {
            using SqliteDataReader rows = command.ExecuteReader();
            List<JobRecord> records = [];
            while (rows.Read()) records.Add(JobRecord.Parse(rows.GetFieldValue<byte[]>(0), rows.GetInt64(1)));
            return records;
        }) ?? [];

    private async Task<T?> RunAsync<T>(string sql, object?[] values, Func<SqliteCommand, T> run, bool writes = false)
    {
        await turn.WaitAsync();
        try
        {
            if (connection is null && !writes && !Path.Exists(file)) return default;
            using SqliteCommand command = (connection ??= Open()).CreateCommand();
            command.CommandText = sql;
            foreach ((int at, object? value) in values.Index()) command.Parameters.AddWithValue($"${at + 1}", value ?? DBNull.Value);
            return run(command);
        }
        catch (Exception error) when (error is SqliteException or IOException or UnauthorizedAccessException)
        {
            throw StoreFailure.Of(error, isFull: error is SqliteException { SqliteErrorCode: Full });
        }
        finally
        {
            turn.Release();
        }
    }

    private SqliteConnection Open()
    {
        if (OperatingSystem.IsWindows()) Directory.CreateDirectory(folder);
        else Directory.CreateDirectory(folder, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
        var opened =
            new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = file, Pooling = false, DefaultTimeout = 5 }.ToString());
        try
        {
            opened.Open();
            using SqliteCommand command = opened.CreateCommand();
            command.CommandText = "PRAGMA user_version";
            if ((long)command.ExecuteScalar()! > Format) throw new StoreFailure("It is of a later release.");
            // FULL, because an answer to Submit promises that the job is on the disk. A most of 0 pages sets no limit.
            command.CommandText = $"PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 16777216; {Schema} " +
                $"PRAGMA user_version = {Format}; PRAGMA max_page_count = {(long)mostMebibytes * PagesInMebibyte};";
            command.ExecuteNonQuery();
            return opened;
        }
        catch
        {
            opened.Dispose();
            throw;
        }
    }
}
