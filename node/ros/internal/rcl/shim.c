//go:build ros2

#include "shim.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include <rcl/error_handling.h>
#include <rcl/logging.h>
#include <rcl/logging_rosout.h>
#include <rcutils/format_string.h>

static char *check(rcl_ret_t result) {
  if (result == RCL_RET_OK) return NULL;
  char *text = strdup(rcl_error_is_set() ? rcl_get_error_state()->message : "rcl gave no reason");
  rcl_reset_error();
  return text;
}

char *crest_check_arguments(int argc, const char *const *argv) {
  rcl_allocator_t allocator = rcl_get_default_allocator();
  rcl_arguments_t parsed = rcl_get_zero_initialized_arguments();
  char *failure = check(rcl_parse_arguments(argc, argv, allocator, &parsed));
  if (failure) return failure;
  int *unknown = NULL;
  failure = check(rcl_arguments_get_unparsed_ros(&parsed, allocator, &unknown));
  if (unknown) failure = rcutils_format_string(allocator, "unknown argument '%s'", argv[unknown[0]]);
  free(unknown);
  free(check(rcl_arguments_fini(&parsed)));
  return failure;
}

char *crest_init(crest_node *n, int argc, const char *const *argv, const char *name) {
  rcl_allocator_t allocator = rcl_get_default_allocator();
  n->context = rcl_get_zero_initialized_context();
  n->node = rcl_get_zero_initialized_node();
  rcl_init_options_t init = rcl_get_zero_initialized_init_options();
  char *failure = check(rcl_init_options_init(&init, allocator));
  if (failure) return failure;
  failure = check(rcl_init(argc, argv, &init, &n->context));
  free(check(rcl_init_options_fini(&init)));
  if (failure) return failure;

  if ((failure = check(rcl_logging_configure(&n->context.global_arguments, &allocator)))) return failure;
  rcl_node_options_t options = rcl_node_get_default_options();
  if ((failure = check(rcl_node_init(&n->node, name, "", &n->context, &options)))) return failure;
  return rcl_logging_rosout_enabled() ? check(rcl_logging_rosout_init_publisher_for_node(&n->node)) : NULL;
}

char *crest_resolve(crest_node *n, const char *topic, char **out) {
  return check(rcl_node_resolve_name(&n->node, topic, rcl_get_default_allocator(), false, false, out));
}

char *crest_overrides(crest_node *n, rcl_params_t **out) {
  return check(rcl_arguments_get_param_overrides(&n->context.global_arguments, out));
}

char *crest_fini(crest_node *n) {
  if (rcl_logging_rosout_enabled()) free(check(rcl_logging_rosout_fini_publisher_for_node(&n->node)));
  char *failure = check(rcl_logging_fini());
  if (!failure) failure = check(rcl_node_fini(&n->node));
  if (!failure) failure = check(rcl_shutdown(&n->context));
  return failure ? failure : check(rcl_context_fini(&n->context));
}

bool crest_log_enabled(crest_node *n, int severity) {
  return rcutils_logging_logger_is_enabled_for(rcl_node_get_logger_name(&n->node), severity);
}

void crest_log(crest_node *n, int severity, const char *text) {
  static const rcutils_log_location_t nowhere = {"", "", 0};
  rcutils_log(&nowhere, severity, rcl_node_get_logger_name(&n->node), "%s", text);
}

char *crest_load(const char *library, const char *symbol, const void **out) {
  void *handle = dlopen(library, RTLD_LAZY);
  const void *(*get)(void) = handle ? (const void *(*)(void))dlsym(handle, symbol) : NULL;
  if (!get) return strdup(dlerror());
  *out = get();
  return NULL;
}

void *crest_message_new(const crest_layout *layout) {
  void *message = calloc(1, layout->size_of_);
  if (!message) abort();
  layout->init_function(message, ROSIDL_RUNTIME_C_MSG_INIT_ALL);
  return message;
}

void crest_message_reset(const crest_layout *layout, void *message) {
  layout->fini_function(message);
  memset(message, 0, layout->size_of_);
  layout->init_function(message, ROSIDL_RUNTIME_C_MSG_INIT_ALL);
}

void crest_message_free(const crest_layout *layout, void *message) {
  layout->fini_function(message);
  free(message);
}

bool crest_resize(const crest_field *field, void *sequence, size_t size) {
  return field->resize_function(sequence, size);
}

crest_queue *crest_queue_new(int bell) {
  crest_queue *q = calloc(1, sizeof *q);
  if (!q) abort();
  pthread_mutex_init(&q->mutex, NULL);
  q->bell = bell;
  // A full pipe is a bell that has rung, and must not stop the middleware's thread.
  fcntl(bell, F_SETFL, O_NONBLOCK);
  return q;
}

static void announce(const void *data, size_t count) {
  (void)count;
  crest_source *source = (crest_source *)data;
  crest_queue *q = source->queue;
  pthread_mutex_lock(&q->mutex);
  bool was_empty = !q->first;
  if (!source->listed) {
    source->listed = true;
    source->next = NULL;
    *(was_empty ? &q->first : &q->last->next) = source;
    q->last = source;
  }
  pthread_mutex_unlock(&q->mutex);
  while (was_empty && write(q->bell, "", 1) < 0 && errno == EINTR) {
  }
}

int crest_queue_pop(crest_queue *q, int *ids, int room) {
  int count = 0;
  pthread_mutex_lock(&q->mutex);
  for (; q->first && count < room; q->first = q->first->next) {
    q->first->listed = false;
    ids[count++] = q->first->id;
  }
  pthread_mutex_unlock(&q->mutex);
  return count;
}

char *crest_publisher_init(crest_node *n, rcl_publisher_t *p, const void *type, const char *topic, rmw_qos_profile_t qos) {
  rcl_publisher_options_t options = rcl_publisher_get_default_options();
  options.qos = qos;
  *p = rcl_get_zero_initialized_publisher();
  return check(rcl_publisher_init(p, &n->node, type, topic, &options));
}

char *crest_publish(rcl_publisher_t *p, const void *message) { return check(rcl_publish(p, message, NULL)); }

size_t crest_subscribers(rcl_publisher_t *p) {
  size_t count = 0;
  free(check(rcl_publisher_get_subscription_count(p, &count)));
  return count;
}

void crest_flush(rcl_publisher_t *p, int64_t nanoseconds) { free(check(rcl_publisher_wait_for_all_acked(p, nanoseconds))); }

char *crest_publisher_fini(crest_node *n, rcl_publisher_t *p) { return check(rcl_publisher_fini(p, &n->node)); }

char *crest_subscription_init(crest_node *n, crest_subscription *s, const void *type, const char *topic, rmw_qos_profile_t qos) {
  rcl_subscription_options_t options = rcl_subscription_get_default_options();
  options.qos = qos;
  s->handle = rcl_get_zero_initialized_subscription();
  char *failure = check(rcl_subscription_init(&s->handle, &n->node, type, topic, &options));
  if (failure) return failure;
  failure = check(rcl_subscription_set_on_new_message_callback(&s->handle, announce, &s->source));
  if (failure) free(check(rcl_subscription_fini(&s->handle, &n->node)));
  return failure;
}

char *crest_take(crest_subscription *s, void *message) {
  rcl_ret_t result = rcl_take(&s->handle, message, &s->info, NULL);
  s->taken = result == RCL_RET_OK;
  return result == RCL_RET_SUBSCRIPTION_TAKE_FAILED ? NULL : check(result);
}

char *crest_subscription_fini(crest_node *n, crest_subscription *s) {
  free(check(rcl_subscription_set_on_new_message_callback(&s->handle, NULL, NULL)));
  return check(rcl_subscription_fini(&s->handle, &n->node));
}

char *crest_publishers(crest_node *n, const char *topic, rcl_topic_endpoint_info_array_t *out) {
  rcl_allocator_t allocator = rcl_get_default_allocator();
  return check(rcl_get_publishers_info_by_topic(&n->node, &allocator, topic, false, out));
}

char *crest_publishers_fini(rcl_topic_endpoint_info_array_t *found) {
  rcl_allocator_t allocator = rcl_get_default_allocator();
  return check(rmw_topic_endpoint_info_array_fini(found, &allocator));
}

char *crest_service_init(crest_node *n, crest_service *s, const void *type, const char *name) {
  rcl_service_options_t options = rcl_service_get_default_options();
  // Requests wait while earlier ones are saved, and the default of 10 would drop a burst of them.
  options.qos.depth = 1000;
  s->handle = rcl_get_zero_initialized_service();
  char *failure = check(rcl_service_init(&s->handle, &n->node, type, name, &options));
  if (failure) return failure;
  failure = check(rcl_service_set_on_new_request_callback(&s->handle, announce, &s->source));
  if (failure) free(check(rcl_service_fini(&s->handle, &n->node)));
  return failure;
}

char *crest_take_request(crest_service *s, void *request) {
  rcl_ret_t result = rcl_take_request(&s->handle, &s->request, request);
  s->taken = result == RCL_RET_OK;
  return result == RCL_RET_SERVICE_TAKE_FAILED ? NULL : check(result);
}

char *crest_respond(crest_service *s, void *response) { return check(rcl_send_response(&s->handle, &s->request, response)); }

char *crest_service_fini(crest_node *n, crest_service *s) {
  free(check(rcl_service_set_on_new_request_callback(&s->handle, NULL, NULL)));
  return check(rcl_service_fini(&s->handle, &n->node));
}
